//! Editing text in the user's own editor.

use std::{env, fs, path::PathBuf, process::Command};

use crate::{
    failure::{Failure, Result},
    files,
};

/// Text as the editor left it. Its file stays until the words are known to be safe elsewhere.
pub(crate) struct Edited {
    pub(crate) text: String,
    path: PathBuf,
}

impl Edited {
    /// Opens `text` in `$VISUAL` or `$EDITOR`, and waits.
    pub(crate) fn by_user(text: &str) -> Result<Self> {
        let chosen = ["VISUAL", "EDITOR"]
            .into_iter()
            .find_map(|name| env::var(name).ok().filter(|set| !set.is_empty()));
        let chosen = chosen
            .ok_or_else(|| Failure::new("set $EDITOR, or give the edited text with --text FILE"))?;
        let words = shlex::split(&chosen).unwrap_or_default();
        let (program, arguments) = words
            .split_first()
            .ok_or_else(|| Failure::new(format!("$EDITOR, {chosen:?}, is not a command")))?;

        let (_, path) =
            (tempfile::Builder::new().prefix("freshet-").suffix(".txt").tempfile()?.keep())
                .map_err(|failed| failed.error)?;
        fs::write(&path, text)?;
        let mut edited = Self { text: String::new(), path };
        match Command::new(program).args(arguments).arg(&edited.path).status() {
            Ok(status) if status.success() => edited.text = files::text(&edited.path)?,
            Ok(status) => {
                return edited.settle(Err(Failure::new(format!("{program} ended with {status}"))));
            }
            Err(cause) => {
                edited.settle(Ok(()))?;
                return Err(Failure::new(format!("cannot run {program}: {cause}; check $EDITOR")));
            }
        }
        Ok(edited)
    }

    /// Removes the file if its words have been taken, and otherwise says where they are.
    pub(crate) fn settle<T>(self, outcome: Result<T>) -> Result<T> {
        if outcome.is_ok() {
            drop(fs::remove_file(&self.path));
        }
        let path = self.path.display();
        outcome.map_err(|failure| {
            failure.advise(Some(format!(
                "Your text is kept in {path}. Mend it, and pass it with --text."
            )))
        })
    }
}
