//! Finds the formulas in a line of our own words, so that they can be set as mathematics.

/// The words of a formula that are longer than a letter.
const FUNCTIONS: [&str; 4] = ["min", "max", "abs", "if"];

/// `text` in stretches, each either words (`false`) or a formula with a variable in it.
pub(crate) fn split(text: &str) -> Vec<(bool, &str)> {
    let words: Vec<&str> = text.split_inclusive(' ').collect();
    let (mut stretches, mut done, mut end) = (Vec::new(), 0, 0);
    for run in words.chunk_by(|a, b| is_symbolic(a) && is_symbolic(b) && !a.ends_with(". ")) {
        let start = end;
        end += run.iter().map(|word| word.len()).sum::<usize>();
        let formula = text[start..end].trim_end_matches([' ', '.', ',', ';', ':']);
        if is_symbolic(run[0]) && letters(formula).iter().any(|(is_variable, _)| *is_variable) {
            stretches.extend([(false, &text[done..start]), (true, formula)]);
            done = start + formula.len();
        }
    }
    stretches.push((false, &text[done..]));
    stretches.retain(|(_, stretch)| !stretch.is_empty());
    stretches
}

fn is_symbolic(word: &str) -> bool {
    let mut names = word.split(|c: char| !c.is_ascii_alphabetic());
    // `in` is a word; a product is written `i·n`.
    let is_name = |name: &str| name.len() <= 1 || FUNCTIONS.contains(&name) && word.contains('(');
    word.trim_end() != "a" && !word.contains('\'') && names.all(is_name)
}

/// `formula` in stretches, each a variable (`true`), a run of other letters, or a run of the rest.
pub(crate) fn letters(formula: &str) -> Vec<(bool, &str)> {
    let (mut stretches, mut rest) = (Vec::new(), formula);
    while let Some(first) = rest.chars().next() {
        let is_letter = first.is_ascii_alphabetic();
        let end = rest.find(|c: char| c.is_ascii_alphabetic() != is_letter).unwrap_or(rest.len());
        stretches.push((end == 1 && first.is_ascii_lowercase(), &rest[..end]));
        rest = &rest[end..];
    }
    stretches
}

#[cfg(test)]
mod tests {
    use crate::draw::tex::with_maths;

    #[test]
    fn formulas_become_mathematics_and_words_stay_words() {
        for (text, set) in [
            ("2n² + 3 + ε", r"$2n^{2} + 3 + \varepsilon $"),
            ("D×(n − 1)", r"$\mathrm{D}{\times}(n - 1)$"),
            ("a job in queue 2 at (2i + 1)/n².", r"a job in queue 2 at $(2i + 1)/n^{2}$."),
            ("for i = 0, …, n − 1", r"for $i = 0, \ldots , n - 1$"),
            ("if max(n, 2ⁿ) is 5%", r"if $\mathrm{max}(n, 2^{n})$ is 5\%"),
            ("n$}", r"$n\mbox{\texttt{\char36}}\mbox{\texttt{\char125}}$"),
        ] {
            assert_eq!(with_maths(text), set);
        }
    }
}
