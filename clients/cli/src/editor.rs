//! Editing text in the user's own editor.

use std::{fs, path::PathBuf, process::Command};

use crate::{
    connect::variable,
    failure::{Failure, Result},
    files,
    show::note,
};

/// Text as the editor left it. Its file stays until the words are known to be safe elsewhere.
pub(crate) struct Edited {
    pub(crate) text: String,
    path: PathBuf,
}

impl Edited {
    /// Opens `text` in `$VISUAL` or `$EDITOR`, and waits.
    pub(crate) fn by_user(text: &str) -> Result<Self> {
        let chosen = (variable("VISUAL").or_else(|| variable("EDITOR")))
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
            Ok(status) if status.success() => match files::text(&edited.path) {
                Ok(text) => edited.text = text,
                Err(unread) => return edited.settle(Err(unread)),
            },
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

    /// Says where the words are, when nothing has taken them yet.
    pub(crate) fn keep(self) {
        note(format_args!(
            "Your text is kept in {}. To send it, pass it with --text.",
            self.path.display()
        ));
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
