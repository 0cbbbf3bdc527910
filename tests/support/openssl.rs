//! The real `openssl` command, for certificates as people make them.

use std::process::Command;

use tempfile::TempDir;

use super::output_of;

/// A temporary folder to run it in.
pub struct Openssl(TempDir);

impl Openssl {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// The arguments have spaces between them, and none inside.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> &Self {
        output_of(&mut self.command(arguments));
        self
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new("openssl");
        command.args(arguments.split_whitespace());
        command.current_dir(&self.0);
        command
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }
}
