//! Signals, or on Windows the console's events.

pub use platform::{Hangups, Signals};

#[cfg(unix)]
mod platform {
    use std::io;

    use tokio::signal::unix::{Signal, SignalKind, signal};

    pub struct Signals {
        terminate: Signal,
        interrupt: Signal,
    }

    impl Signals {
        pub fn install() -> io::Result<Self> {
            // A handler stays for the life of the process. With these two, neither a reload
            // with nothing to reload nor a ledger at its file size limit is fatal.
            let file_too_large = SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw());
            drop((signal(SignalKind::hangup())?, signal(file_too_large)?));
            Ok(Self {
                terminate: signal(SignalKind::terminate())?,
                interrupt: signal(SignalKind::interrupt())?,
            })
        }

        /// Waits for a signal to stop, and names it.
        pub async fn stop(&mut self) -> &'static str {
            tokio::select! {
                _ = self.terminate.recv() => "SIGTERM",
                _ = self.interrupt.recv() => "SIGINT",
            }
        }
    }

    pub struct Hangups(Signal);

    impl Hangups {
        pub fn new() -> io::Result<Self> {
            signal(SignalKind::hangup()).map(Self)
        }

        pub async fn next(&mut self) {
            self.0.recv().await;
        }
    }
}

#[cfg(windows)]
mod platform {
    use std::io;

    use tokio::signal::windows::{self, CtrlBreak, CtrlC, CtrlClose, CtrlShutdown};

    /// Logging off is not among them: a service hears of every user's.
    pub struct Signals {
        interrupt: CtrlC,
        terminate: CtrlBreak,
        close: CtrlClose,
        shutdown: CtrlShutdown,
    }

    impl Signals {
        pub fn install() -> io::Result<Self> {
            Ok(Self {
                interrupt: windows::ctrl_c()?,
                terminate: windows::ctrl_break()?,
                close: windows::ctrl_close()?,
                shutdown: windows::ctrl_shutdown()?,
            })
        }

        pub async fn stop(&mut self) -> &'static str {
            tokio::select! {
                _ = self.interrupt.recv() => "Ctrl-C",
                _ = self.terminate.recv() => "Ctrl-Break",
                _ = self.close.recv() => "close",
                _ = self.shutdown.recv() => "shutdown",
            }
        }
    }

    pub struct Hangups;

    impl Hangups {
        pub fn new() -> io::Result<Self> {
            Ok(Self)
        }

        pub async fn next(&mut self) {
            std::future::pending().await
        }
    }
}
