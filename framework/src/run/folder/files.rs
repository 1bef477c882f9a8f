//! Which files of a folder are a run's own, and how a new run's take their place.

use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::path::{Component, Path};

use crate::base::text::{Text, make_folder, sync, write_whole};
use crate::base::{Error, Result};
use crate::run::names::{
    AHEAD, CHECKPOINT, FIGURES, FRONT, HISTORY, JOURNAL, LIST, RECIPE, REPORT, RESULT, SOLUTIONS,
};
use crate::run::recipe::Recipe;
use crate::run::result::RunResult;
use crate::runtime::BoundProblem;

/// Paths within a run's folder, with `/` between their parts.
pub(super) type Files = BTreeSet<String>;

/// The name of a solution file: its row in `front.csv`, from 1, and the problem's ending.
pub(super) fn solution_file(index: usize, front_size: usize, ending: &str) -> String {
    format!("{SOLUTIONS}/{:0width$}.{ending}", index + 1, width = front_size.to_string().len())
}

/// Whether `file` begins as our results and checkpoints do. A model may write a `result.json` too.
pub(super) fn is_ours(file: &Path) -> bool {
    let mut start = Vec::new();
    let _ = fs::File::open(file).and_then(|file| file.take(64).read_to_end(&mut start));
    start.retain(|byte| byte.is_ascii_graphic());
    start
        .strip_prefix(b"{\"format\":")
        .is_some_and(|rest| rest.first().is_some_and(u8::is_ascii_digit))
}

/// The files that the run in `folder` has listed as its own.
pub(super) fn listed(folder: &Path) -> Option<Files> {
    let mut files: Files = Text::read(folder.join(LIST)).ok()?.json().ok()?;
    files.retain(|file| {
        Path::new(file).components().all(|part| matches!(part, Component::Normal(_)))
    });
    Some(files)
}

pub(super) fn is_listed(folder: &Path, file: &str) -> bool {
    listed(folder).is_some_and(|files| files.contains(file))
}

pub(super) fn write_list(folder: &Path, files: &Files) -> Result<()> {
    write_whole(folder.join(LIST), serde_json::to_string_pretty(files).unwrap_or_default() + "\n")
}

/// The files of the run in `folder`. Where it has no list, as in format 1, they follow from its
/// result; `problem` is then a guess at the run's own, to tell how solution files end.
pub(super) fn of_run(folder: &Path, problem: &BoundProblem) -> Files {
    listed(folder).unwrap_or_else(|| {
        let mut files = Files::from([RECIPE, CHECKPOINT, JOURNAL].map(String::from));
        if let Ok(result) = RunResult::read(folder.join(RESULT)) {
            files.extend([RESULT, FRONT, HISTORY, REPORT, AHEAD].map(String::from));
            files.extend(result.study.is_some().then(|| FIGURES.to_owned()));
            let own = Recipe::read(folder.join(RECIPE)).and_then(|recipe| recipe.problem());
            files.extend(solution_files(&result, own.as_ref().unwrap_or(problem)));
        }
        files
    })
}

fn solution_files(result: &RunResult, problem: &BoundProblem) -> Vec<String> {
    let first = result.front.first().and_then(|entry| entry.solution(problem).ok());
    let (kinds, size) =
        (first.iter().flat_map(|first| problem.write_solution(first)), result.front.len());
    kinds
        .flat_map(|file| (0..size).map(move |index| solution_file(index, size, &file.name)))
        .collect()
}

pub(super) fn remove<'a>(folder: &Path, files: impl IntoIterator<Item = &'a String>) {
    for file in files {
        let _ = fs::remove_file(folder.join(file));
    }
}

/// Puts the run in `next` in the place of the one in `folder`, if its list says that it is whole.
/// Cut short, it can be called again; and no `result.json` ever stands beside another run's files.
pub(super) fn promote(next: &Path, folder: &Path) -> Result<()> {
    let Some(new) = listed(next) else { return Ok(()) };
    let rename = |file: &str| match next.join(file) {
        from if from.exists() => fs::rename(from, folder.join(file)).map_err(|cause| {
            Error::failure(format!("cannot replace the file: {cause}")).in_file(folder.join(file))
        }),
        _ => Ok(()),
    };
    if next.join(RESULT).exists() {
        remove(folder, &[RESULT, REPORT].map(String::from));
    }
    // The old journal must not be replayed from the new checkpoint.
    if next.join(CHECKPOINT).exists() {
        remove(folder, &[JOURNAL.to_owned()]);
    }
    remove(folder, listed(folder).unwrap_or_default().difference(&new));
    make_folder(&folder.join(SOLUTIONS))?;
    let others = new.iter().map(String::as_str).filter(|file| ![JOURNAL, RESULT].contains(file));
    others.chain([JOURNAL, RESULT, LIST]).try_for_each(rename)?;
    let _ = fs::remove_dir_all(next);
    sync(&folder.join(SOLUTIONS));
    sync(folder);
    Ok(())
}
