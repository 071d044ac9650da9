use pas_io::{Input, read_set, set_json};
use pas_plan::plan;

use crate::{PROBLEM, read};

#[test]
fn a_set_comes_back_as_it_was_unless_the_file_is_changed() {
    let solution = plan(&read(PROBLEM).unwrap(), &Default::default()).unwrap();
    let text = set_json(solution.set().unwrap()).unwrap();
    let load = |text: &str| read_set(&Input::new("file", text));
    assert_eq!(load(&text).unwrap().plan(), solution.trajectory());
    assert_eq!(set_json(&load(&text).unwrap()).unwrap(), text);

    let message = |text: &str| load(text).unwrap_err().to_string();
    assert!(message(&text.replacen("\"format\": 1", "\"format\": 2", 1)).contains("format is 2"));
    assert!(message(&text.replace("[9, 9, 0, 0]", "[9, 1, 0, 0]")).contains("not valid for this problem"));
    assert!(message(PROBLEM).contains("not a set file"));
    for (from, to, words) in [
        ("\"knots\":[0", "\"knots\":[-1", "set.knots[0] is `-1`, but must be a whole number"),
        ("\"knots\"", "\"knobs\"", "unknown key `knobs` in set; did you mean `knots`?"),
        ("\"zeta_max\":0.05,", "", "set lacks the key `zeta_max`"),
        ("\"guarantee\":null", "\"guarantee\":[1]", "set.guarantee needs 2 entries, but has 1"),
        (
            "\"cuts\":[]",
            "\"cuts\":[{\"normal\":[\"x\"]}]",
            "set.cuts[0].normal[0] is `x`, but must be a number",
        ),
    ] {
        let said = message(&text.replace(from, to));
        assert!(said.starts_with("file, line ") && said.contains(words), "{said}");
    }
    assert_eq!(load(&format!("# As YAML allows.\n{text}")).unwrap().plan(), solution.trajectory());
}
