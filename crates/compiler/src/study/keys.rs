//! Finds the entries of a study's file by their keys.

use crate::read::Fault;
use crate::read::yaml::Node;
use throng_syntax::{did_you_mean, listed};

/// The entry for each key, in any letter case. Any other key is a fault.
pub(super) fn by_key<'a, const N: usize>(
    nodes: &'a [Node],
    holder: &str,
    keys: [&str; N],
) -> Result<[Option<&'a Node>; N], Fault> {
    let mut found = [None; N];
    for node in nodes {
        let Some(index) = keys
            .iter()
            .position(|key| key.eq_ignore_ascii_case(&node.key))
        else {
            let hint = did_you_mean(&node.key, keys)
                .unwrap_or_else(|| format!("there is {}", listed(keys, "and")));
            return Err(node.fault(format!("{holder} has no key `{}`", node.key), hint));
        };
        if found[index].replace(node).is_some() {
            return Err(node.fault(
                format!("`{}` is given twice", node.key),
                "remove one of them",
            ));
        }
    }
    Ok(found)
}
