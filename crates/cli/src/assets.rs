//! The files that are built into the program.

use atmsim_scenario::did_you_mean;

/// What the program's own package embeds: a published crate cannot reach outside its folder.
#[derive(Clone, Copy, Debug)]
pub struct Assets {
    /// `atmsim serve` starts the one named `demo` by default.
    pub scenarios: &'static [BuiltIn],
    /// SQL scripts, oldest first.
    pub migrations: &'static [&'static str],
}

/// A scenario that is known by name.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    /// TOML, whose first line is a comment that says what it shows.
    pub text: &'static str,
}

impl Assets {
    pub(crate) fn scenario(&self, name: &str) -> Option<&'static BuiltIn> {
        self.scenarios.iter().find(|scenario| scenario.name.eq_ignore_ascii_case(name))
    }

    /// The end of a message about a `word` that names no scenario.
    pub(crate) fn suggestions(&self, word: &str) -> String {
        let names: Vec<_> = self.scenarios.iter().map(|scenario| scenario.name).collect();
        let nearest = did_you_mean(word.trim_end_matches(".toml"), names.iter().copied());
        format!("{nearest}\nthe built-in scenarios are: {}", names.join(", "))
    }
}

impl BuiltIn {
    pub(crate) fn headline(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('#').trim()
    }
}
