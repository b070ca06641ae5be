"""The policies that are shipped as formulas."""

from typing import Any

SHIPPED: dict[str, dict[str, Any]] = {
    "globally-gated": {"route": "distance", "gate": "cycle"},
    "elevator": {
        "route": "if(queue == at, 3 * k, abs(queue - at) + k * ((queue - at) * heading < 0))"
    },
    "graded-limits": {"route": "distance", "limit": "2 ^ (queue - 1)"},
    "time-limited": {
        "route": "distance",
        "deadline": "now + quantum * p_max",
        "parameters": {"quantum": "1"},
    },
    "threshold": {
        "route": "-waiting",
        "hold": "if(waiting >= enough, 0, oldest + patience * tau)",
        "parameters": {"enough": "3", "patience": "2"},
    },
    "wait-and-see": {
        "route": "distance",
        "linger": "now + credit * tau",
        "parameters": {"credit": "3/2"},
    },
    "best-rate": {"route": "(work + tau * switch) / waiting", "gate": "now", "order": "p"},
    "wspt": {"priority": "p / w"},
    "delayed-wspt": {"priority": "p / w", "not_before": "alpha * p", "parameters": {"alpha": "1"}},
}
