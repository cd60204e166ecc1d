//! The memory limit of a container or a systemd unit, in either version of Linux's control groups.

use std::fs::read_to_string;
use std::path::Path;

/// Version 1 writes "no limit" as a number near 2^63.
const UNLIMITED: u64 = 1 << 60;

/// The lowest limit on this process's group and those above it. `root` is `/`, but for tests.
pub(super) fn limit_bytes(root: &Path) -> Option<u64> {
    let read = |name| read_to_string(root.join(name)).ok();
    let (groups, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    let limits = mounts.lines().filter_map(|mount| under_mount(root, mount, &groups));
    limits.filter(|&bytes| bytes < UNLIMITED).min()
}

fn under_mount(root: &Path, mount: &str, groups: &str) -> Option<u64> {
    let (place, kind) = mount.split_once(" - ")?;
    let [_, _, _, top, mount_point, ..] = place.split(' ').collect::<Vec<_>>()[..] else { return None };
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let (is_ours, file): (fn(&str) -> bool, _) = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => (str::is_empty, "memory.max"),
        ["cgroup", _, options] if has_memory(options) => (has_memory, "memory.limit_in_bytes"),
        _ => return None,
    };
    let (_, group) = (groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':')))
        .find(|(controllers, _)| is_ours(controllers))?;
    // A container's mount may show only the part of the tree from its own group down.
    let group = Path::new(group).strip_prefix(unescape(top)).ok()?;
    let folder = root.join(unescape(mount_point).trim_start_matches('/'));
    let read = |group: &Path, name| read_to_string(folder.join(group).join(name)).ok();
    // Only this tells of the groups above that part.
    let inherited = read(group, "memory.stat").and_then(|stat| {
        stat.lines().find_map(|line| line.strip_prefix("hierarchical_memory_limit ")?.parse().ok())
    });
    group.ancestors().filter_map(|group| read(group, file)?.trim().parse().ok()).chain(inherited).min()
}

fn unescape(path: &str) -> String {
    path.replace("\\040", " ").replace("\\134", "\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    const V1: &str = "40 36 0:36 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n\
                      41 36 0:37 /docker/abc /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu\n\
                      46 36 0:42 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n";
    const V2: &str = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let files = files.iter().map(|(name, text)| (format!("sys/fs/cgroup/{name}"), *text));
        for (name, text) in
            files.chain([("proc/self/cgroup".into(), groups), ("proc/self/mountinfo".into(), mounts)])
        {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        limit_bytes(root.path())
    }

    #[test]
    fn version_2_gives_the_lowest_limit_from_the_group_up() {
        let unit = "0::/system.slice/crepe.service\n";
        let (own, slice) = ("system.slice/crepe.service/memory.max", "system.slice/memory.max");
        assert_eq!(limit(unit, V2, &[(own, "700\n"), (slice, "max\n")]), Some(700));
        assert_eq!(limit(unit, V2, &[(own, "700\n"), (slice, "500\n")]), Some(500));
        assert_eq!(limit(unit, V2, &[(own, "max\n"), ("user.slice/memory.max", "1\n")]), None);
        assert_eq!(limit("0::/\n", V2, &[("memory.max", "900\n")]), Some(900));
    }

    #[test]
    fn version_1_is_read_where_a_container_has_its_own_group_mounted() {
        let groups = "5:cpu:/elsewhere\n4:memory:/docker/abc\n0::/\n";
        let (own, none) = ("memory/memory.limit_in_bytes", "9223372036854771712\n");
        assert_eq!(limit(groups, V1, &[(own, "600\n")]), Some(600));
        assert_eq!(limit(groups, V1, &[(own, none)]), None);
        let above = ("memory/memory.stat", "cache 1\nhierarchical_memory_limit 400\n");
        assert_eq!(limit(groups, V1, &[(own, none), above]), Some(400));
        assert_eq!(limit("", "nonsense - cgroup\n", &[]), None);
    }
}
