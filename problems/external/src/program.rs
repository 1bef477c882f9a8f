//! The program that a recipe's `command` names.

use std::path::{Path, PathBuf};
use std::process::Command;

use heurikit_framework::{Error, Result};

use crate::protocol::excerpt;

/// What to run, and where.
pub(crate) struct Program {
    path: PathBuf,
    arguments: Vec<String>,
    directory: PathBuf,
    /// The command as messages show it.
    pub(crate) name: String,
}

impl Program {
    /// Checks that `command` names a program: by a path from `directory`, or a name on the `PATH`.
    pub(crate) fn find(command: &[String], directory: &Path) -> Result<Self> {
        if !directory.is_dir() {
            return Err(Error::parameter(
                "directory",
                format!("{} is no folder", directory.display()),
            ));
        }
        let program = command.first().map_or("", String::as_str);
        let exists = |path: &Path| {
            path.is_file()
                || path.with_extension(std::env::consts::EXE_EXTENSION).is_file() && cfg!(windows)
        };
        let local = directory.join(program);
        let (path, found) = if program.contains(std::path::is_separator) {
            (local.clone(), exists(&local))
        } else {
            let on = |folders| {
                std::env::split_paths(&folders).any(|folder| exists(&folder.join(program)))
            };
            (program.into(), std::env::var_os("PATH").is_none_or(on))
        };
        if !found {
            let help = match program {
                _ if local.is_file() => {
                    format!("write `./{program}` for a program in {}", directory.display())
                }
                _ if program.contains(' ') => {
                    "no shell reads the command: give each argument as an item of the list"
                        .to_owned()
                }
                _ => format!(
                    "a name is looked up on the PATH, and a path from {}",
                    directory.display()
                ),
            };
            return Err(Error::parameter(
                "command",
                format!("cannot find the program `{program}`"),
            )
            .help(help));
        }
        let arguments = command.iter().skip(1).cloned().collect();
        Ok(Self {
            path,
            arguments,
            directory: directory.to_owned(),
            name: excerpt(&command.join(" ")),
        })
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(&self.arguments).current_dir(&self.directory);
        command
    }
}
