//! The memory limit of this process's control group, which is how a container is bounded.
//!
//! `/proc/self/cgroup` names the group, and `/proc/self/mountinfo` says where the groups appear as
//! folders. The limit of every group above applies too.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// Version 1 writes "no limit" as a number near 2^63.
const UNLIMITED: u64 = 1 << 62;

pub(super) fn memory_limit() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let mounts = read_to_string("/proc/self/mountinfo").ok()?;
    least_limit(&groups, &mounts)
}

fn least_limit(groups: &str, mounts: &str) -> Option<u64> {
    let files = mounts.lines().filter_map(|mount| limit_files(groups, mount)).flatten();
    // Version 2 writes "no limit" as `max`.
    let limits = files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok());
    limits.filter(|&limit| limit < UNLIMITED).min()
}

/// The files that may hold a limit on this process, under the mount that one line describes.
fn limit_files(groups: &str, mount: &str) -> Option<Vec<PathBuf>> {
    let (place, file_system) = mount.split_once(" - ")?;
    let (controller, file) = match file_system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => ("", "memory.max"),
        ["cgroup", _, options] if lists(options, "memory") => ("memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let mut fields = place.split(' ').skip(3).map(unescape);
    let (mounted_group, folder) = (fields.next()?, PathBuf::from(fields.next()?));
    let own_group = groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        lists(controllers, controller).then_some(group)
    })?;
    // A container sees only its own part of the tree.
    let below = Path::new(own_group).strip_prefix(mounted_group).ok()?;
    Some(below.ancestors().map(|group| folder.join(group).join(file)).collect())
}

fn lists(names: &str, wanted: &str) -> bool {
    names.split(',').any(|name| name == wanted)
}

/// Paths in the table of mounts have these characters in octal. systemd's names have backslashes.
fn unescape(path: &str) -> String {
    path.replace(r"\040", " ").replace(r"\011", "\t").replace(r"\134", r"\")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limit, with `files` in a folder that is mounted as `file_system` and shows `root`.
    fn limit(groups: &str, root: &str, file_system: &str, files: &[(&str, &str)]) -> Option<u64> {
        let folder = tempfile::Builder::new().prefix("with space").tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        let place = folder.path().to_str().unwrap().replace(' ', r"\040");
        let mounts = format!(
            "1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:9 {root} {place} rw shared:4 - {file_system}\n"
        );
        least_limit(groups, &mounts)
    }

    #[test]
    fn version_2_has_the_least_limit_of_the_group_and_those_above() {
        let limit = |files| limit("0::/a/b\n", "/", "cgroup2 cgroup2 rw", files);
        assert_eq!(limit(&[("a/b/memory.max", "700"), ("a/memory.max", "max")]), Some(700));
        assert_eq!(limit(&[("a/b/memory.max", "700"), ("a/memory.max", "500")]), Some(500));
        assert_eq!(limit(&[("a/b/memory.max", "max"), ("a/c/memory.max", "500")]), None);
    }

    #[test]
    fn version_1_has_a_tree_for_each_controller() {
        let limit = |kind, files| limit("5:cpu:/c\n4:blkio,memory:/a\n0::/\n", "/", kind, files);
        let files = [("a/memory.limit_in_bytes", "700"), ("c/memory.limit_in_bytes", "500")];
        assert_eq!(limit("cgroup cgroup rw,blkio,memory", &files), Some(700));
        assert_eq!(limit("cgroup cgroup rw,cpu", &files), None);
        let unlimited = [("a/memory.limit_in_bytes", "9223372036854771712")];
        assert_eq!(limit("cgroup cgroup rw,memory", &unlimited), None);
    }

    #[test]
    fn a_container_has_its_own_group_at_the_top() {
        let files = [("memory.limit_in_bytes", "700"), ("memory.max", "500")];
        let kind = "cgroup cgroup rw,memory";
        assert_eq!(limit("4:memory:/box/1\n", "/box/1", kind, &files), Some(700));
        assert_eq!(limit("0::/\n", "/", "cgroup2 cgroup2 rw", &files), Some(500));
    }
}
