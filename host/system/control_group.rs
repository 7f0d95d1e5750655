//! The limit on memory that Linux's control groups set, as Slurm and containers use them.

use std::path::Path;

/// How one version of control groups shows its limit on memory.
struct Version {
    file_system: &'static str,
    /// Version 1 has a hierarchy for each controller. Version 2 has one, whose name is empty.
    controller: &'static str,
    limit_file: &'static str,
}

/// A system may mount both at once.
const VERSIONS: [Version; 2] = [
    Version { file_system: "cgroup", controller: "memory", limit_file: "memory.limit_in_bytes" },
    Version { file_system: "cgroup2", controller: "", limit_file: "memory.max" },
];

/// The least limit, in bytes, on this process's group and those above it. `root` is the folder that
/// holds `proc` and `sys`.
pub(super) fn memory_limit(root: &Path) -> Option<u64> {
    let read = |name| std::fs::read_to_string(root.join("proc/self").join(name)).ok();
    let (groups, mounts) = (read("cgroup")?, read("mountinfo")?);
    VERSIONS.iter().filter_map(|version| version.memory_limit(root, &groups, &mounts)).min()
}

impl Version {
    fn memory_limit(&self, root: &Path, groups: &str, mounts: &str) -> Option<u64> {
        // Each line is `number:controllers:path`.
        let group = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            self.is_among(controllers).then_some(Path::new(path))
        })?;
        // A container mounts only its own part of the hierarchy, and its path still names the whole.
        let (mount_point, below) = mounts.lines().find_map(|line| {
            let (mounted_part, mount_point) = self.mount(line)?;
            Some((
                root.join(mount_point.strip_prefix('/')?),
                group.strip_prefix(mounted_part).ok()?,
            ))
        })?;
        let limit = |group: &Path| {
            let file = mount_point.join(group).join(self.limit_file);
            std::fs::read_to_string(file).ok()?.trim().parse().ok()
        };
        below.ancestors().filter_map(limit).min()
    }

    /// If a line of `mountinfo` is of our hierarchy: which part of that is mounted, and where.
    fn mount<'a>(&self, line: &'a str) -> Option<(&'a str, &'a str)> {
        let (places, kind) = line.split_once(" - ")?;
        let (mut places, mut kind) = (places.split(' ').skip(3), kind.split(' '));
        let is_ours = kind.next()? == self.file_system
            && (self.controller.is_empty() || self.is_among(kind.nth(1)?));
        places.next().zip(places.next()).filter(|_| is_ours)
    }

    fn is_among(&self, list: &str) -> bool {
        list.split(',').any(|name| name == self.controller)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CPU_1: &str = "33 25 0:28 / /sys/fs/cgroup/cpu rw shared:9 - cgroup cgroup rw,cpu\n";
    const MEMORY_1: &str = "34 25 0:29 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n";
    const VERSION_2: &str = "30 24 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw,nsdelegate\n";

    fn limit(groups: &str, mounts: &str, limits: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let write = |name: String, text: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        };
        write("proc/self/cgroup".into(), groups);
        write("proc/self/mountinfo".into(), mounts);
        limits.iter().for_each(|(name, text)| write(format!("sys/fs/cgroup/{name}"), text));
        memory_limit(root.path())
    }

    #[test]
    fn version_1_gives_the_least_limit_above_a_job_step() {
        let groups = "5:cpu:/other\n4:memory:/slurm/job_7/step_0\n0::/user.slice";
        let unified = VERSION_2.replace("/sys/fs/cgroup", "/sys/fs/cgroup/unified");
        let limits = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/other/memory.limit_in_bytes", "1000"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "2000"),
            ("memory/slurm/job_7/step_0/memory.limit_in_bytes", "3000"),
        ];
        assert_eq!(limit(groups, &[&unified, CPU_1, MEMORY_1].concat(), &limits), Some(2000));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_mount_point() {
        let mounts =
            MEMORY_1.replace(" / ", " /docker/ab12 ").replace("rw,memory", "rw,cpu,memory");
        let limits = [("memory/memory.limit_in_bytes", "5000")];
        assert_eq!(limit("4:cpu,memory:/docker/ab12", &mounts, &limits), Some(5000));
    }

    #[test]
    fn version_2_gives_a_limit_only_if_one_is_set() {
        let limits = [("job/step/memory.max", "max"), ("job/memory.max", "4000")];
        assert_eq!(limit("0::/job/step", VERSION_2, &limits), Some(4000));
        assert_eq!(limit("0::/job/step", VERSION_2, &limits[..1]), None);
        assert_eq!(limit("nonsense", "nonsense - cgroup", &limits), None);
    }
}
