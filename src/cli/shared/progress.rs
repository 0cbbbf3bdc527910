//! A bar on stderr, drawn only when that is a terminal and the work has proved long.

use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Work that ends sooner than this gets no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// A bar of `total` bytes, or a spinner if there is no end. It is cleared when dropped.
pub(crate) fn of_bytes(total: Option<u64>) -> ProgressBar {
    match total {
        Some(_) => start(
            total,
            "{spinner} {wide_bar} {bytes}/{total_bytes} at {bytes_per_sec}, {eta} left",
        ),
        None => start(total, "{spinner} {bytes} at {bytes_per_sec}"),
    }
}

/// A bar of `total` things. It is cleared when dropped.
pub(crate) fn of(total: u64, things: &'static str) -> ProgressBar {
    start(
        Some(total),
        "{spinner} {wide_bar} {human_pos}/{human_len} {msg}, {eta} left",
    )
    .with_message(things)
}

/// A spinner, for work that cannot be counted in steps. It is cleared when dropped.
pub(crate) fn of_work(work: &'static str) -> ProgressBar {
    start(None, "{spinner} {msg}, {elapsed} so far").with_message(work)
}

fn start(total: Option<u64>, template: &str) -> ProgressBar {
    let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
        .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    // The bar has its own clock, as one step far into an orbit takes seconds.
    let waiting = bar.downgrade();
    thread::spawn(move || {
        thread::sleep(PATIENCE);
        if let Some(bar) = waiting.upgrade() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(Duration::from_millis(200));
        }
    });
    bar
}
