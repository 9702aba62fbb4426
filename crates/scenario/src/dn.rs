use crate::decode::serde_as_text;
use crate::flaw::excerpt;
use crate::{Flaw, Name, decode};
use serde::{Deserialize, Serialize};

/// The class of a managed object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    Network,
    Switch,
    Terminal,
    Link,
    Path,
    Connection,
    Calls,
    Port,
    CrossConnect,
    Ring,
    Station,
}

impl Class {
    /// As in a DN: `switch`, `cross-connect`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Network => "network",
            Self::Switch => "switch",
            Self::Terminal => "terminal",
            Self::Link => "link",
            Self::Path => "path",
            Self::Connection => "connection",
            Self::Calls => "calls",
            Self::Port => "port",
            Self::CrossConnect => "cross-connect",
            Self::Ring => "ring",
            Self::Station => "station",
        }
    }
}

/// A distinguished name: `switch=s1/port=a-s1`. The root, with no parts, is the network, and is
/// written as the empty string (`network` is read as the same). Serialised as its text.
/// Parsing checks each class and name, and at most 8 parts, but not what may contain what.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dn(Vec<(Class, Name)>);

impl Dn {
    pub const ROOT: Self = Self(Vec::new());

    pub fn child(&self, class: Class, name: &Name) -> Self {
        Self(self.0.iter().cloned().chain([(class, name.clone())]).collect())
    }

    pub fn parts(&self) -> &[(Class, Name)] {
        &self.0
    }

    pub fn class(&self) -> Class {
        self.0.last().map_or(Class::Network, |part| part.0)
    }
}

impl std::str::FromStr for Dn {
    type Err = Flaw;
    fn from_str(text: &str) -> Result<Self, Flaw> {
        if text.is_empty() || text.eq_ignore_ascii_case("network") {
            return Ok(Self::ROOT);
        }
        if text.split('/').count() > MAX_PARTS {
            return Err(Flaw::new(format!("a distinguished name has at most {MAX_PARTS} parts")));
        }
        let part = |part: &str| {
            let (class, name) = part.split_once('=').ok_or_else(|| {
                Flaw::new(format!(
                    "\"{}\" is not of the form class=name, such as \"link=a-s1\"",
                    excerpt(part)
                ))
            })?;
            match class.parse()? {
                Class::Network => Err(Flaw::new("the network has no name; write just \"network\"")),
                class => Ok((class, name.parse()?)),
            }
        };
        text.split('/').map(part).collect::<Result<_, _>>().map(Self)
    }
}

impl std::fmt::Display for Dn {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<_> = self.0.iter().map(|(class, name)| format!("{}={name}", class.name())).collect();
        f.pad(&parts.join("/"))
    }
}

const MAX_PARTS: usize = 8;

serde_as_text!(Dn, "a distinguished name such as \"link=a-s1\"");

impl std::str::FromStr for Class {
    type Err = Flaw;

    fn from_str(text: &str) -> Result<Self, Flaw> {
        decode(&text.into()).map_err(|flaw| Flaw::new(flaw.message.replacen("value", "class", 1)))
    }
}
