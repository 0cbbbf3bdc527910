//! How much memory this process may use.

use std::fs;
use std::path::Path;

use bytesize::ByteSize;

/// The machine's memory, or the limit of this process's cgroup if that is less.
pub fn available() -> ByteSize {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = cgroup_limit(&memberships, Path::new("/sys/fs/cgroup"));
    ByteSize(system.total_memory().min(limit.unwrap_or(u64::MAX)))
}

/// The least limit on a process's cgroup or any above it. sysinfo reads only the topmost, which
/// is right in a container but misses a systemd unit's.
fn cgroup_limit(memberships: &str, mount: &Path) -> Option<u64> {
    let limit_of = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group| fs::read_to_string(root.join(group).join(file)).ok();
        let limits = Path::new(group).ancestors().filter_map(read);
        limits.filter_map(|limit| limit.trim().parse().ok()).min()
    };
    memberships.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_above_the_process_counts_in_both_cgroup_versions() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("lab.slice/memory.max", "3000\n"),
            ("lab.slice/trueorbit.service/memory.max", "max\n"),
            ("lab.slice/small.service/memory.max", "1000\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let limit = |memberships| cgroup_limit(memberships, mount.path());
        assert_eq!(limit("0::/lab.slice/trueorbit.service\n"), Some(3000));
        assert_eq!(limit("0::/lab.slice/small.service\n"), Some(1000));
        // A container sees its own group at the root, under the host's name for it.
        assert_eq!(limit("5:cpu:/\n4:memory:/docker/1f\n0::/\n"), Some(2000));
        assert_eq!(limit("0::/\n"), None);
    }
}
