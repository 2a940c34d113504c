//! Editing text in the user's own editor.

use std::{fs, path::PathBuf, process::Command};

use crate::{
    environment::env_var,
    error::{Error, ErrorKind, Result},
    files,
    show::note,
};

/// Text that the user has edited. Its temporary file is kept until the server has accepted the
/// text, so that the user's work is never lost.
pub(crate) struct EditedText {
    pub(crate) text: String,
    path: PathBuf,
}

impl EditedText {
    /// Opens `text` in `$VISUAL` or `$EDITOR`, and waits.
    pub(crate) fn open_in_editor(text: &str) -> Result<Self> {
        let editor = (env_var("VISUAL").or_else(|| env_var("EDITOR"))).ok_or_else(|| {
            Error::new(ErrorKind::Editor, "set $EDITOR, or give the edited text with --text FILE")
        })?;
        let words = shlex::split(&editor).unwrap_or_default();
        let (program, arguments) = words.split_first().ok_or_else(|| {
            Error::new(ErrorKind::Editor, format!("$EDITOR, {editor:?}, is not a command"))
        })?;

        let (_, path) =
            (tempfile::Builder::new().prefix("freshet-").suffix(".txt").tempfile()?.keep())
                .map_err(|failed| failed.error)?;
        fs::write(&path, text)?;
        let mut edited = Self { text: String::new(), path };
        match Command::new(program).args(arguments).arg(&edited.path).status() {
            Ok(status) if status.success() => match files::read_text(&edited.path) {
                Ok(text) => edited.text = text,
                Err(error) => return edited.finish(Err(error)),
            },
            Ok(status) => {
                return edited.finish(Err(Error::new(
                    ErrorKind::Editor,
                    format!("{program} ended with {status}"),
                )));
            }
            Err(cause) => {
                edited.finish(Ok(()))?;
                return Err(Error::new(
                    ErrorKind::Editor,
                    format!("cannot run {program}: {cause}; check $EDITOR"),
                ));
            }
        }
        Ok(edited)
    }

    /// Leaves the file in place and tells the user where it is, for text that has not been stored.
    pub(crate) fn keep_file(self) {
        note(format_args!(
            "Your text is kept in {}. To send it, pass it with --text.",
            self.path.display()
        ));
    }

    /// Removes the file if `result` is a success. Otherwise keeps the file, and adds its path to
    /// the error's advice.
    pub(crate) fn finish<T>(self, result: Result<T>) -> Result<T> {
        if result.is_ok() {
            drop(fs::remove_file(&self.path));
        }
        let path = self.path.display();
        result.map_err(|error| {
            error.with_advice(Some(format!(
                "Your text is kept in {path}. Mend it, and pass it with --text."
            )))
        })
    }
}
