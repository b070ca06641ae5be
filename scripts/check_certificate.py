#!/usr/bin/env python3
"""Rechecks pollhunt certificates, families and curves exactly. It shares no code with pollhunt.

usage: check_certificate.py PATH...    (a folder means every file under it, hidden or linked too)

It reruns the policy and any rival, and checks the class, both schedules, both costs and the ratio.
It does NOT recheck `offline.optimal`: any feasible offline schedule makes the ratio a lower bound.
Of a family, it simulates members, proves both costs for all n where it can, and says for which n.
Of a curve, it proves the limit of each piece over its range, from the family beside the file.
Exit status: 0 all hold; 1 a check failed; 2 a file is unreadable or malformed. A strategy, or a
certificate of the user's own code, is "not checked": that gives 2 if it is named on its own, or if
nothing in its folder is checked.

The code is in the folder `checker`, beside this file.
"""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parent))  # `python3 -I` leaves it out
    from checker.folder import main

    sys.exit(main(sys.argv[1:], __doc__))
