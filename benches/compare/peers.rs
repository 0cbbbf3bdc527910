//! The C programs in `benches/peers`. Each times itself, and prints its rate first on stderr.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::ours::FAMILY;

pub struct Peer(PathBuf);

impl Peer {
    /// Builds a peer, or says on stderr why its rows are left out.
    pub fn build(name: &str, flags: &[&str], needs: &str) -> Option<Peer> {
        let program = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        let source = format!("{}/benches/peers/{name}.c", env!("CARGO_MANIFEST_DIR"));
        let mut cc = Command::new("cc");
        cc.arg(source).args(flags).arg("-o").arg(&program);
        let is_built = cc.output().is_ok_and(|output| output.status.success());
        if !is_built {
            eprintln!("skipped: every comparison with {name}, which needs {needs}");
        }
        is_built.then_some(Peer(program))
    }

    pub fn rate(&self, args: &[&str]) -> f64 {
        let mut command = Command::new(&self.0);
        let output = command
            .args(args)
            .stdout(Stdio::null())
            .output()
            .expect("the peer starts");
        let report = String::from_utf8_lossy(&output.stderr);
        let rate = report.split(' ').next().and_then(|rate| rate.parse().ok());
        rate.unwrap_or_else(|| panic!("{command:?} printed {report:?}"))
    }

    /// `lanes_sketch` in MB/s.
    pub fn sketch_rate(&self) -> f64 {
        self.rate(&[FAMILY, "0", "200000"])
    }

    /// `gmp_peer` in MB/s, on orbits of `bits` bits in a served family.
    pub fn gmp_rate(&self, method: &str, bits: u64) -> f64 {
        let c = u128::from_str_radix(FAMILY, 16).expect("the family is hex");
        let budget = if method == "serial" {
            (1 << 32) / bits
        } else {
            1 << 23
        };
        let [c, d, orbits] =
            [c, c / 7 * 5, u128::from(budget / bits).max(1)].map(|n| n.to_string());
        self.rate(&[
            method,
            "0",
            &c,
            &format!("-{d}"),
            &bits.to_string(),
            &orbits,
        ])
    }
}
