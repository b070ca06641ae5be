//! Reads a TOML config into texts that remember their place. Numbers never pass through a float.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail};
use pollhunt_logs::check_readable;
use pollhunt_logs::internal::with_plain_spaces;
use pollhunt_sim::internal::unknown;
use pollhunt_sim::{Formulas, NamedFormulas};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::keys::{self, KEYS, POLICIES, PROBLEM, SEARCH};

/// The values given for a key, and where.
#[derive(Debug, Clone)]
pub struct Given {
    pub place: String,
    pub texts: Vec<String>,
}

/// The keys and the formula policies of the config `text`, which messages call `name`.
pub fn parse(name: &str, text: &str) -> Result<(BTreeMap<&'static str, Given>, NamedFormulas)> {
    let plain = DeTable::parse(text).is_err().then(|| with_plain_spaces(text));
    let text = plain.as_deref().unwrap_or(text);
    let document = DeTable::parse(text).map_err(|error| {
        let hint = if text.contains(['“', '”', '‘', '’']) {
            "\nthe file has curly quotes; use straight ones"
        } else {
            ""
        };
        let at = error.span().map_or(0, |span| span.start);
        let start = text.get(..at).and_then(|above| above.rfind('\n')).map_or(0, |end| end + 1);
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        match check_readable(text, start..end) {
            Err(cause) => anyhow!("{name}: {cause}"),
            Ok(()) => anyhow!("{name}: {}{hint}", error.to_string().trim_end()),
        }
    })?;
    check_strings(text, &DeValue::Table(document.get_ref().clone())).context(name.to_owned())?;
    let source = Source { name, text };
    let (mut given, mut definitions) = (BTreeMap::new(), NamedFormulas::new());
    for (table, value) in document.get_ref() {
        match &**table.get_ref() {
            POLICIES => {
                for (name, body) in source.table(POLICIES, value)? {
                    let definition = source.definition(name.get_ref(), body)?;
                    definitions.insert(name.get_ref().to_string(), definition);
                }
            }
            name @ (PROBLEM | SEARCH) => {
                for (key, value) in source.table(name, value)? {
                    let place = source.place(key);
                    let Some(known) =
                        keys::in_table(name).find(|known| known.name == &**key.get_ref())
                    else {
                        bail!(
                            "{place}: {}",
                            misplaced(
                                key.get_ref(),
                                "key",
                                keys::in_table(name).map(|key| key.name)
                            )
                        );
                    };
                    let place = format!("{place}: {}", known.name);
                    let texts = texts(value.get_ref(), name == PROBLEM).context(place.clone())?;
                    given.insert(known.name, Given { place, texts });
                }
            }
            other => bail!(
                "{}: {}",
                source.place(table),
                misplaced(other, "table", [PROBLEM, SEARCH, POLICIES])
            ),
        }
    }
    Ok((given, definitions))
}

/// A byte that is no text does harm in a key or a string, and none in a comment.
fn check_strings(text: &str, value: &DeValue) -> Result<()> {
    let check = |value: &Spanned<DeValue>| match value.get_ref() {
        DeValue::String(_) => Ok(check_readable(text, value.span())?),
        other => check_strings(text, other),
    };
    match value {
        DeValue::Array(list) => list.iter().try_for_each(check),
        DeValue::Table(table) => table.iter().try_for_each(|(key, value)| {
            check_readable(text, key.span())?;
            check(value)
        }),
        _ => Ok(()),
    }
}

fn misplaced<'a>(name: &str, what: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    match KEYS.iter().find(|key| key.name == name) {
        Some(key) if what == "table" && name == "policy" => {
            format!("`policy` belongs under [{}], and formulas under [policies.NAME]", key.table())
        }
        Some(key) => format!("the key `{name}` belongs under [{}]", key.table()),
        None if name == "threads" => {
            "`threads` is a flag only, as it never changes a result".into()
        }
        None => unknown(what, name, known),
    }
}

fn texts(value: &DeValue, may_be_list: bool) -> Result<Vec<String>> {
    match value {
        DeValue::Array(_) if !may_be_list => {
            bail!("it takes one value; only keys under [problem] take a list")
        }
        DeValue::Array(list) if list.is_empty() => bail!("the list is empty"),
        DeValue::Array(list) => list.iter().map(|item| text(item.get_ref())).collect(),
        value => Ok(vec![text(value)?]),
    }
}

fn text(value: &DeValue) -> Result<String> {
    Ok(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Float(number) => number.as_str().to_owned(),
        DeValue::Integer(number) if number.radix() == 10 => number.as_str().to_owned(),
        DeValue::Integer(number) => {
            i128::from_str_radix(number.as_str(), number.radix())?.to_string()
        }
        other => bail!("expected a number or a text, not a value of type {}", other.type_str()),
    })
}

struct Source<'a> {
    name: &'a str,
    text: &'a str,
}

impl Source<'_> {
    fn place<T>(&self, item: &Spanned<T>) -> String {
        let before = self.text.as_bytes().get(..item.span().start).unwrap_or_default();
        format!("{}, line {}", self.name, 1 + before.iter().filter(|byte| **byte == b'\n').count())
    }

    fn table<'v, 'i>(
        &self,
        name: &str,
        value: &'v Spanned<DeValue<'i>>,
    ) -> Result<&'v DeTable<'i>> {
        value
            .get_ref()
            .as_table()
            .with_context(|| format!("{}: `{name}` must be a table", self.place(value)))
    }

    fn definition(&self, name: &str, body: &Spanned<DeValue>) -> Result<Formulas> {
        let (mut texts, mut parameters) = (Formulas::KEYS.map(|_| None), BTreeMap::new());
        for (key, value) in self.table(&format!("policies.{name}"), body)? {
            let place = || format!("{}: policies.{name}.{}", self.place(key), key.get_ref());
            match &**key.get_ref() {
                "parameters" => {
                    for (parameter, value) in self.table("parameters", value)? {
                        let number = text(value.get_ref()).and_then(|text| Ok(text.parse()?));
                        let parameter = parameter.get_ref().to_string();
                        let number = number.with_context(|| format!("{}.{parameter}", place()))?;
                        parameters.insert(parameter, number);
                    }
                }
                other => {
                    let Some(index) = Formulas::KEYS.iter().position(|known| *known == other)
                    else {
                        let known = Formulas::KEYS.into_iter().chain(["parameters"]);
                        bail!("{}: {}", self.place(key), misplaced(other, "key", known));
                    };
                    texts[index] = Some(text(value.get_ref()).with_context(place)?);
                }
            }
        }
        let place = self.place(body);
        let definition = Formulas::of_keys(texts, parameters)
            .with_context(|| format!("{place}: policies.{name}"))?;
        definition.check(name).context(place)?;
        Ok(definition)
    }
}
