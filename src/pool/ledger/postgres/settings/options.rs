//! libpq's options, each taken from the URL or else from its variable.

use std::ffi::OsString;
use std::str::FromStr;

use super::known::{OPTIONS, Support};
use super::url::{self, Values};
use crate::text::quote;

/// The options that are set. An empty value sets nothing.
pub struct Options {
    from_url: Values,
    from_variables: Values,
}

impl Options {
    pub fn gather(url: &str, variable: impl Fn(&str) -> Option<OsString>) -> Result<Self, String> {
        let from_variables = OPTIONS.iter().filter_map(|&(name, variable_name, _)| {
            Some((name, variable(variable_name?)?.into_encoded_bytes()))
        });
        let mut options = Self {
            from_url: url::parse(url)?,
            from_variables: from_variables.collect(),
        };
        for values in [&mut options.from_url, &mut options.from_variables] {
            values.retain(|_, value| !value.is_empty());
        }
        for (name, _, support) in OPTIONS {
            if let Support::Only(values) = support
                && let Some(value) = options.text(name)?
                && !values.contains(&value)
            {
                return Err(match values {
                    [] => options.fault(name, "is not supported: remove it"),
                    _ => options.not_one_of(name, values),
                });
            }
        }
        Ok(options)
    }

    pub fn is_in_url(&self, name: &str) -> bool {
        self.from_url.contains_key(name)
    }

    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        let value = self.from_url.get(name).or(self.from_variables.get(name));
        value.map(Vec::as_slice)
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>, String> {
        match self.bytes(name).map(str::from_utf8).transpose() {
            Ok(text) if !text.is_some_and(|text| text.contains('\0')) => Ok(text),
            _ => Err(self.fault(name, "is not text: write it in UTF-8, with no NUL")),
        }
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>, String> {
        let number = self.text(name)?.map(|text| text.trim().parse());
        (number.transpose()).map_err(|_| self.fault(name, "must be a whole number"))
    }

    /// The items between commas, with `None` for an empty one. An error does not show them, as
    /// the password of a URL that lacks its `@` is read as a port.
    pub fn list<T: FromStr>(&self, name: &str, what: &str) -> Result<Vec<Option<T>>, String> {
        let items = self.text(name)?.into_iter().flat_map(|all| all.split(','));
        items
            .map(|item| (!item.is_empty()).then(|| item.trim().parse()).transpose())
            .collect::<Result<_, _>>()
            .map_err(|_| self.fault(name, &format!("must be {what}")))
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        let Some(value) = self.text(name)? else {
            return Ok(None);
        };
        let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        match words.iter().position(|&word| word == value) {
            Some(index) => Ok(Some(choices[index].1)),
            None => Err(self.not_one_of(name, &words)),
        }
    }

    /// A message that names the option as the user wrote it.
    pub fn fault(&self, name: &str, complaint: &str) -> String {
        match OPTIONS.iter().find(|option| option.0 == name) {
            Some((_, Some(variable), _)) if !self.is_in_url(name) => {
                format!("{variable} {complaint}")
            }
            _ => format!("{name} in the ledger's URL {complaint}"),
        }
    }

    fn not_one_of(&self, name: &str, words: &[&str]) -> String {
        let value = String::from_utf8_lossy(self.bytes(name).unwrap_or_default());
        let (value, words) = (quote(&value), words.join(", "));
        self.fault(name, &format!("cannot be {value}: use one of {words}"))
    }
}
