//! The names of the members of families, such as `level[3]`, `gate[north]` and `bay[2, 5]`.

pub(crate) fn name(family: &str, indices: &[String]) -> String {
    format!("{family}[{}]", indices.join(", "))
}

/// The family's name, and what stands between the brackets. None if this names no member.
pub(crate) fn split(name: &str) -> Option<(&str, &str)> {
    name.strip_suffix(']')?.split_once('[')
}

/// The name without its indices.
pub(crate) fn family(name: &str) -> &str {
    split(name).map_or(name, |(family, _)| family)
}

/// A name as outputs spell it, however the blanks and quotes round its indices were typed.
pub fn normal_name(typed: &str) -> String {
    let typed = typed.trim();
    let Some((family, inside)) = split(typed) else {
        return typed.to_owned();
    };
    let bare = |index: &str| index.trim().trim_matches(['"', '“', '”']).to_owned();
    let indices: Vec<String> = inside.split(',').map(bare).collect();
    name(family.trim_end(), &indices)
}

/// The names in a path such as `measures.gate[St. Mary].flow`. A dot in brackets parts none.
pub fn names_in_path(path: &str) -> Vec<String> {
    let mut in_brackets = false;
    let names = path.split(|symbol| {
        in_brackets = symbol == '[' || (in_brackets && symbol != ']');
        symbol == '.' && !in_brackets
    });
    names.map(normal_name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_and_quotes_round_an_index_do_not_count() {
        assert_eq!(normal_name(" bay [2,5] "), "bay[2, 5]");
        assert_eq!(normal_name("gate[\"far north\"]"), "gate[far north]");
        assert_eq!(normal_name("hall"), "hall");
    }

    #[test]
    fn a_path_is_not_split_within_an_index() {
        assert_eq!(
            names_in_path("measures.gate[St. Mary].flow"),
            ["measures", "gate[St. Mary]", "flow"]
        );
    }
}
