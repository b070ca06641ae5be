//! Shows a policy's name so that it cannot pass for another.

use unicode_security::skeleton;

use super::catalogue::{CATALOGUE, Kind};
use super::polling::Routing;
use super::spec::PolicySpec;
use crate::formula::Formulas;

/// Whether `c` shows as nothing or as a plain space, or can drive a terminal.
fn is_invisible(c: char) -> bool {
    if c.is_ascii() {
        return c.is_control();
    }
    // After a first letter, Rust escapes exactly what Unicode calls unprintable.
    let is_unprintable = format!("a{c}").escape_debug().count() > 2;
    let is_blank_letter =
        matches!(c, '\u{115F}' | '\u{1160}' | '\u{2800}' | '\u{3164}' | '\u{FFA0}');
    let is_blank_mark = matches!(
        c,
        '\u{34F}' | '\u{17B4}' | '\u{17B5}' | '\u{180B}'..='\u{180F}' | '\u{FE00}'..='\u{FE0F}'
            | '\u{E0100}'..='\u{E01EF}'
    );
    is_unprintable || is_blank_letter || is_blank_mark
}

fn escaped(text: &str, is_escaped: impl Fn(char) -> bool) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_escaped(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// `text` with each invisible character spelt out, as in `\u{200b}`.
pub fn visible(text: &str) -> String {
    escaped(text, is_invisible)
}

/// The built-in policy that a reader could take `family` for.
fn lookalike(family: &str) -> Option<&'static str> {
    let outline = |name: &str| {
        let seen: String = name.chars().filter(|c| !is_invisible(*c)).collect();
        skeleton(&skeleton(seen.trim()).collect::<String>().to_lowercase()).collect::<String>()
    };
    let seen = outline(family);
    CATALOGUE.iter().map(|entry| entry.name).find(|name| *name != family && outline(name) == seen)
}

/// The seed of the built-in policy written `text`, if it draws its queues.
fn seed_of(text: &str) -> Option<u64> {
    match text.parse::<PolicySpec>().ok()?.kind() {
        Kind::Polling(polling) if polling.routing == Routing::Random => Some(polling.seed),
        _ => None,
    }
}

/// What must be said beside a ratio of the policies with these names, lest it be misread.
pub fn remark_on(names: impl IntoIterator<Item = impl ToString>) -> Option<String> {
    let seeds = names.into_iter().filter_map(|name| seed_of(&name.to_string()));
    let seeds: Vec<String> = seeds.map(|seed| format!("seed {seed}")).collect();
    (!seeds.is_empty()).then(|| {
        format!(
            "`routing=random` is here the deterministic policy of {}, so the ratio is no bound for \
             the randomised policy",
            seeds.join(", and of ")
        )
    })
}

/// How tables and figures name the policy written `text`.
pub(crate) fn label(text: &str, definition: Option<&Formulas>) -> String {
    let family = PolicySpec::family_in(text);
    let is_built_in = CATALOGUE.iter().any(|entry| entry.name == family);
    if is_built_in && definition.is_none() {
        let seed = seed_of(text).map(|seed| format!(" (deterministic: seed {seed} only)"));
        return visible(text) + &seed.unwrap_or_default();
    }
    let is_lookalike = is_built_in || lookalike(family).is_some();
    let shown = escaped(text, |c| is_invisible(c) || (is_lookalike && !c.is_ascii()));
    match (is_lookalike || shown != text, definition) {
        (true, None) | (_, Some(Formulas::OwnCode(_))) => format!("{shown} (own code)"),
        (true, Some(_)) => format!("{shown} (formula)"),
        (false, _) => shown,
    }
}

impl PolicySpec {
    /// Its name as tables and figures show it. If the name has an invisible character, or looks
    /// like that of a built-in policy, the odd characters are escaped and `(formula)` follows.
    /// The user's own code is always followed by `(own code)`, and random routing by its seed.
    pub fn label(&self) -> String {
        label(&self.to_string(), self.definition())
    }

    /// A warning, if its name or that of a parameter may mislead.
    #[doc(hidden)]
    pub fn misleading_name(&self) -> Option<String> {
        let (family, definition) = (self.family(), self.definition()?);
        let cause = match (lookalike(family), definition.hiding_parameter()) {
            (Some(name), _) => format!("only looks like the built-in `{name}`"),
            _ if visible(family) != family => "has an invisible character".to_owned(),
            (_, name) => {
                format!("has a parameter `{}`, which hides what that name means in formulas", name?)
            }
        };
        Some(format!("the policy {} {cause}", label(family, Some(definition))))
    }
}

#[cfg(test)]
mod tests {
    use super::label;
    use crate::formula::VisitDefinition;

    #[test]
    fn a_name_that_could_mislead_is_escaped_and_called_a_formula() {
        let formulas = &VisitDefinition::new("distance").into();
        for (name, shown) in [
            ("om\u{200b}", "om\\u{200b} (formula)"),
            ("\u{43e}m:a=1", "\\u{43e}m:a=1 (formula)"),
            ("shifted\u{2010}spt", "shifted\\u{2010}spt (formula)"),
            ("fcfs\u{fe0f}", "fcfs\\u{fe0f} (formula)"),
            ("OM", "OM (formula)"),
            ("om", "om (formula)"),
            ("mi\u{202e}ne", "mi\\u{202e}ne (formula)"),
        ] {
            assert_eq!(label(name, Some(formulas)), shown);
        }
        for name in ["patient:alpha=1", "café", "cafe\u{301}", "очередь", "om2"] {
            assert_eq!(label(name, Some(formulas)), name);
        }
    }
}
