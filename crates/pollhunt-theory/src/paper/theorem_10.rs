//! Theorem 10: against `srpt`, no policy has a ratio below 1 + θ.

use pollhunt_sim::Rational;
use pollhunt_sim::internal::CATALOGUE;

use super::case::{Stated, lone_job};
use super::{Attack, Claim, Claims, Evidence};

pub(super) fn claims(_: Attack) -> Claims {
    let statement = "Theorem 10: against srpt, no policy has a ratio below 1 + θ";
    let mut claim = Claim::new("theorem-10", statement, "1 + θ = 5", Evidence::Certified);
    for theta in [Rational::new(1, 2), Rational::ONE, 4.into()] {
        let mut ratios = Vec::new();
        for entry in CATALOGUE.iter() {
            let case = lone_job(&theta, Stated::AtLeast(Rational::ONE + &theta));
            let certificate = case.check(&entry.name.parse()?, &mut claim)?;
            ratios.push(certificate.ratio.clone());
            claim.keep(&format!("theta{theta}"), certificate);
        }
        claim.measured = ratios.into_iter().min();
    }
    claim.remark(&format!(
        "Checked for the {} built-in policies at θ = 1/2, 1 and 4; the value is the least at θ = 4.",
        CATALOGUE.len(),
    ));
    Ok(vec![claim])
}
