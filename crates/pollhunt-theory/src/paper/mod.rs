//! The paper's results, one a file. A new one registers in [`RESULTS`].

mod case;
mod claim;
mod construction;
mod proposition_4;
mod proposition_6;
mod table_2;
mod table_3;
mod theorem_1;
mod theorem_10;
mod theorem_2;
mod theorem_3;
mod theorem_5;
mod theorem_7;
mod theorems_8_9;
mod upper_bound;

use pollhunt_sim::{Benchmark, Certificate, Class, Error, PolicySpec};

pub use claim::{Claim, Curve, Evidence};

type Attack<'a> = &'a dyn Fn(&PolicySpec, &Class, Benchmark) -> Result<Certificate, Error>;
type Claims = Result<Vec<Claim>, Error>;

const RESULTS: &[fn(Attack) -> Claims] = &[
    theorem_1::claims,
    theorem_2::claims,
    theorem_3::claims,
    proposition_4::claims,
    theorem_5::claims,
    proposition_6::claims,
    theorem_7::claims,
    theorems_8_9::claims,
    theorem_10::claims,
    table_2::claims,
    table_3::claims,
];

/// Builds and checks every result of the paper, in its order.
///
/// `attack` is a short blind search for a policy's worst instance in a class. It tries the upper
/// bounds, and is called at most 60 times.
pub fn reproduce(
    attack: &dyn Fn(&PolicySpec, &Class, Benchmark) -> Result<Certificate, Error>,
) -> Result<Vec<Claim>, Error> {
    let mut claims = Vec::new();
    for result in RESULTS {
        claims.extend(result(attack)?);
    }
    Ok(claims)
}

/// Π1 to Π4 in each order, with and without lingering.
fn cyclic_policies() -> Vec<String> {
    let services = ["exhaustive", "gated"].map(String::from);
    let skipping = with_each(&services, &["", "skip_empty=false"]);
    with_each(&with_each(&skipping, &["", "order=spt", "order=lpt"]), &["", "linger=true"])
}

/// Each of `policies` with each of `keys` added. An empty key adds nothing.
fn with_each(policies: &[impl AsRef<str>], keys: &[impl AsRef<str>]) -> Vec<String> {
    let join = |policy: &str, key: &str| match key {
        "" => policy.to_owned(),
        _ if policy.contains(':') => format!("{policy},{key}"),
        _ => format!("{policy}:{key}"),
    };
    let with_keys = |policy| keys.iter().map(move |key| join(policy, key.as_ref()));
    policies.iter().map(AsRef::as_ref).flat_map(with_keys).collect()
}
