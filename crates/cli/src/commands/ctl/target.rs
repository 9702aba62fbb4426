//! From a DN and a selection to a request's path.

use atmsim_scenario::{Class, Dn};
use clap::Args;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

#[derive(Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct Selection {
    /// The objects just below DN, or DN and all below it [default with --class or --filter: subtree]
    #[arg(long, value_parser = ["first-level", "subtree"], ignore_case = true)]
    scope: Option<String>,
    /// Only objects of this class, such as link or port
    #[arg(long)]
    class: Option<Class>,
    /// Only objects that match, as in '(&(operational_state=disabled)(name=s*))'
    #[arg(long)]
    filter: Option<String>,
}

impl Selection {
    pub(super) fn is_scoped(&self) -> bool {
        self.scope.is_some() || self.class.is_some() || self.filter.is_some()
    }

    pub(super) fn path(&self, dn: &Dn) -> String {
        let scope = self.is_scoped().then(|| self.scope.as_deref().unwrap_or("subtree").to_lowercase());
        let class = self.class.map(|class| class.name().to_owned());
        with_query(path_of("mo", dn), [("scope", scope), ("class", class), ("filter", self.filter.clone())])
    }
}

pub(super) fn encoded(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

pub(super) fn path_of(collection: &str, dn: &Dn) -> String {
    let parts =
        dn.parts().iter().map(|(class, name)| format!("/{}={}", class.name(), encoded(name.as_str())));
    format!("/v1/{collection}{}", parts.collect::<String>())
}

pub(super) fn with_query<const N: usize>(path: String, parameters: [(&str, Option<String>); N]) -> String {
    let given =
        parameters.iter().filter_map(|(key, value)| Some(format!("{key}={}", encoded(value.as_ref()?))));
    let query = given.collect::<Vec<_>>().join("&");
    if query.is_empty() { path } else { format!("{path}?{query}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_or_a_filter_cannot_break_out_of_its_place_in_a_url() {
        let selection = Selection { scope: None, class: None, filter: Some("(&(name=a+b))".into()) };
        assert_eq!(
            selection.path(&"switch=é #1?/port=a-b".parse().unwrap()),
            "/v1/mo/switch=%C3%A9%20%231%3F/port=a-b?scope=subtree&filter=%28%26%28name%3Da%2Bb%29%29"
        );
    }
}
