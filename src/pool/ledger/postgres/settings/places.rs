//! Where libpq looks, on each system, for what no option names.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The variable that names the user's folder.
pub const HOME: &str = if cfg!(windows) { "APPDATA" } else { "HOME" };

pub struct Places {
    pub passwords: Option<PathBuf>,
    pub certificates: Option<PathBuf>,
}

impl Places {
    pub fn of_user(variable: impl Fn(&str) -> Option<OsString>) -> Self {
        let home = variable(HOME).filter(|home| !home.is_empty());
        let home = home.map(PathBuf::from).or_else(std::env::home_dir);
        let (passwords, certificates) = match cfg!(windows) {
            true => (r"postgresql\pgpass.conf", "postgresql"),
            false => (".pgpass", ".postgresql"),
        };
        Self {
            passwords: home.as_ref().map(|home| home.join(passwords)),
            certificates: home.map(|home| home.join(certificates)),
        }
    }
}

pub fn default_host() -> &'static str {
    // Where Linux distributions put the socket. PostgreSQL's own default is `/tmp`.
    const PACKAGED: &str = "/var/run/postgresql";
    if cfg!(windows) {
        "localhost"
    } else if Path::new(PACKAGED).is_dir() {
        PACKAGED
    } else {
        "/tmp"
    }
}
