//! Text as ASCII LaTeX that needs no package and works in any font encoding.

use super::maths;
use super::text::{self, code_point, split_exponents};
use crate::number::lowered;

/// An accent's command, the letters that carry it, and the same letters bare.
const ACCENTS: [(&str, &str, &str); 10] = [
    ("`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ("'", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ", "aeiouycnszAEIOUYCNSZ"),
    ("^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ("\"", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
    ("~", "ãñõÃÑÕ", "anoANO"),
    ("c", "çşÇŞ", "csCS"),
    ("r", "åůÅŮ", "auAU"),
    ("v", "čěňřšžČĚŇŘŠŽ", "cenrszCENRSZ"),
    ("H", "őűŐŰ", "ouOU"),
    (".", "żėŻİ", "zeZI"),
];

/// Characters, and the names of their commands in the same order.
const LETTERS: (&str, &str) = ("ßæÆœŒøØłŁı…", "ss ae AE oe OE o O l L i dots");
const MATHS: (&str, &str) = (
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ×≈≥≤∞→·±⋯",
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau \
     upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega times approx \
     geq leq infty to cdot pm cdots",
);

/// `text` with whatever plain LaTeX cannot print spelt as a code point.
pub(crate) fn printable(text: &str) -> String {
    text::spell(text, |c| lowered(c).is_some() || command(c).is_some())
}

pub(crate) fn escape(text: &str) -> String {
    let plain = |c| command(c).unwrap_or_else(|| escape(&code_point(c)));
    let stretch = |(is_raised, text): (bool, String)| match is_raised {
        true => format!("$^{{{}}}$", text.replace('−', "-")),
        false => text.chars().map(plain).collect(),
    };
    split_exponents(text).into_iter().map(stretch).collect()
}

/// As [`escape`], with the formulas in `text` set as mathematics.
pub(crate) fn with_maths(text: &str) -> String {
    let stretch = |(is_formula, text)| match is_formula {
        true => format!("${}$", maths::letters(text).into_iter().map(in_maths).collect::<String>()),
        false => escape(text),
    };
    maths::split(text).into_iter().map(stretch).collect()
}

fn in_maths((is_variable, text): (bool, &str)) -> String {
    if !is_variable && text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return format!("\\mathrm{{{text}}}");
    }
    let symbol = |c: char| match c {
        '−' => "-".to_owned(),
        '…' => "\\ldots ".to_owned(),
        // As an operator it would be spaced wider than it was measured.
        '×' => "{\\times}".to_owned(),
        _ if c.is_ascii_alphanumeric() || " +-/=<>().,;:".contains(c) => c.to_string(),
        _ => match named(c, MATHS) {
            Some(name) => format!("\\{name} "),
            None => format!("\\mbox{{{}}}", escape(&c.to_string())),
        },
    };
    let stretch = |(is_raised, text): (bool, String)| {
        let symbols: String = text.chars().map(symbol).collect();
        if is_raised { format!("^{{{symbols}}}") } else { symbols }
    };
    split_exponents(text).into_iter().map(stretch).collect()
}

fn named(c: char, (characters, names): (&str, &'static str)) -> Option<&'static str> {
    names.split(' ').nth(characters.chars().position(|known| known == c)?)
}

fn command(c: char) -> Option<String> {
    Some(match c {
        '&' | '%' | '#' => format!("\\{c}"),
        // Only the typewriter font has these at their ASCII places in every encoding.
        '\\' | '{' | '}' | '$' | '_' | '^' | '~' | '"' | '<' | '>' | '|' | '`' => {
            format!("\\texttt{{\\char{}}}", u32::from(c))
        }
        // Braces keep these from being read as an option of the `\\` before them.
        '[' | ']' | '*' => format!("{{{c}}}"),
        // These would join their neighbour in a ligature.
        '-' | '\'' => format!("{c}{{}}"),
        ' '..='~' => c.to_string(),
        '\u{a0}' => "~".to_owned(),
        '−' => "$-$".to_owned(),
        '–' => "--{}".to_owned(),
        '—' => "---{}".to_owned(),
        '‘' => "`{}".to_owned(),
        '’' => "'{}".to_owned(),
        '“' => "``{}".to_owned(),
        '”' => "''{}".to_owned(),
        _ => named(c, MATHS)
            .map(|name| format!("$\\{name}$"))
            .or_else(|| named(c, LETTERS).map(|name| format!("\\{name}{{}}")))
            .or_else(|| accented(c))?,
    })
}

fn accented(c: char) -> Option<String> {
    ACCENTS.iter().find_map(|(accent, letters, bare)| {
        let letter = bare.chars().nth(letters.chars().position(|known| known == c)?)?;
        Some(format!("\\{accent}{{{letter}}}"))
    })
}
