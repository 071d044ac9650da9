//! Set files: a plan's set with the problem that it is for, as one JSON document.

use pas_plan::{PlanSet, SavedSet};

use crate::error::{Error, Flaw};
use crate::text::shortened;
use crate::yaml::{Node, Tree};
use crate::{Input, limits, problem, problem_json};

/// The text of a set file. It carries a built-in robot or a model file's; for one that you wrote in Rust, keep
/// a [`SavedSet`].
///
/// # Errors
/// If the file would be over [`limits::FILE_BYTES`], and so could not be read.
pub fn set_json(set: &PlanSet) -> Result<String, Error> {
    let refuse = |message: String| Flaw::new(message).in_file("the set");
    let saved = serde_json::to_string(&set.save()).map_err(|error| refuse(error.to_string()))?;
    let text = format!(
        "{{\"format\": 1,\n\"problem\": {},\n\"set\": {saved}}}\n",
        problem_json(set.problem()).trim_end()
    );
    if text.len() > limits::FILE_BYTES {
        return Err(refuse(format!(
            "its {} bytes are over the limit of {} MiB",
            text.len(),
            limits::FILE_BYTES >> 20
        )));
    }
    Ok(text)
}

/// Reads a set file, and replays its plan.
///
/// # Errors
/// [`Error::Content`] if it is no set file, or its set does not fit its problem.
pub fn read_set(input: &Input) -> Result<PlanSet, Error> {
    input.parse(|text| {
        let tree = Tree::parse(text)?;
        let root = Node::root(&tree);
        let Some(set) = root.get("set")? else {
            return Err(Flaw::new("this is not a set file; `pas plan --save-set FILE` writes one"));
        };
        root.require("format")?.version(1.0)?;
        let problem = problem::problem(&root.require("problem")?, input.folder())?;
        let saved: SavedSet = set.typed()?;
        PlanSet::load(&saved, &problem).map_err(|error| set.locate(shortened(&error.to_string(), 500)))
    })
}
