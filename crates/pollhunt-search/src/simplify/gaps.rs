//! The last resort for gaps that cannot be widened: `1 + 3/630000` becomes `1.000003`.

use pollhunt_sim::{Instance, Rational};

/// A time this many ticks from a simple fraction is that fraction and a gap.
const MOST_TICKS: i64 = 40;
const DENOMINATORS: [i64; 6] = [1, 10, 12, 100, 840, 1_000];

/// Variants of `instance` in which each stray tick is a power of ten. The map is linear in the
/// ticks, so ties survive it. There are none if no time has stray ticks.
pub(crate) fn with_decimal_gaps(instance: &Instance, unit: i64) -> impl Iterator<Item = Instance> {
    let restate = move |time: &Rational, gap: &Rational| {
        let is_decimal = (time * Rational::from(10_000)).to_integer().is_some();
        let parts = DENOMINATORS.iter().filter(|_| !is_decimal).find_map(|parts| {
            let parts = Rational::from(*parts);
            let simple = (time * &parts).nearest() / parts;
            let ticks = ((time - &simple) * Rational::from(unit)).to_integer()?;
            (ticks.abs() <= MOST_TICKS.into()).then_some((simple, Rational::from(ticks)))
        });
        parts.map_or_else(|| time.clone(), |(simple, ticks)| simple + ticks * gap)
    };
    let variant = move |gap: Rational| instance.with_times(|time| restate(time, &gap));
    let gaps = [100_000, 1_000_000].map(|parts| Rational::new(1, parts));
    gaps.into_iter().map(variant).filter(move |tidy| tidy != instance)
}
