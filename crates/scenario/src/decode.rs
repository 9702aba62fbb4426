/// Reads a typed value from a tree, naming the key at fault and the nearest valid spelling.
pub fn decode<T: serde::de::DeserializeOwned>(value: &serde_json::Value) -> Result<T, crate::Flaw> {
    todo!()
}
