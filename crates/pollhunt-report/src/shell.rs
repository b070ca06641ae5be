//! Quoting for POSIX shells.

/// `word` as one argument of a POSIX shell command, quoted only if it must be.
///
/// ```
/// use pollhunt_report::shell_quote;
///
/// assert_eq!(shell_quote("gated:order=spt"), "gated:order=spt");
/// assert_eq!(shell_quote("my $HOME"), "'my $HOME'");
/// ```
pub fn shell_quote(word: &str) -> String {
    let quoter = shlex::Quoter::new().allow_nul(true);
    let quote = |text| quoter.quote(text).expect("only a NUL is refused, and it is allowed");
    // shlex would quote every `--key=a,b`, though `=` and `,` are harmless inside an argument.
    let is_plain = word.split(['=', ',']).all(|part| quote(part) == part);
    if is_plain { word.to_owned() } else { quote(word).into_owned() }
}
