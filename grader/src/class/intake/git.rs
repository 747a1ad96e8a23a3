//! Reads the commits of a git clone.
//!
//! A student can edit the clone's `.git/config`, and many of git's commands run programs that it
//! names. Those used here only read objects.

use anyhow::{Context, Result, bail, ensure};
use jiff::Timestamp;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use synclab_grader::files;
use synclab_grader::submission::{MAX_SEARCHED, MAX_UNPACKED_BYTES, names, printable};

/// A clone on the disk.
pub struct Repository {
    git_folder: PathBuf,
    /// The folder below the submission's own that holds it, if there is one between them.
    pub below: Option<String>,
}

/// A commit of the checked-out branch.
pub struct Commit {
    pub hash: String,
    /// Its date, or that of a later commit which is dated earlier.
    pub time: Timestamp,
    /// How many commits come before it.
    pub depth: usize,
}

impl Repository {
    /// The clone that is `folder`, or the only one directly in it.
    pub fn find(folder: &Path) -> Option<Self> {
        let git_folder = |folder: &Path| Some(folder.join(".git")).filter(|it| it.exists());
        if let Some(git_folder) = git_folder(folder) {
            return Some(Self { git_folder, below: None });
        }
        let entries = folder.read_dir().ok()?.flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        let mut clones = folders.filter_map(|entry| {
            let below = Some(printable(&entry.file_name().to_string_lossy()));
            Some(Self { git_folder: git_folder(&entry.path())?, below })
        });
        clones.next().filter(|_| clones.next().is_none())
    }

    /// The commits of the checked-out branch, the newest first, down to the first that is dated no
    /// later than `since`.
    ///
    /// A side branch counts from the commit that merged it, not from its own dates.
    pub fn commits_back_to(&self, since: Timestamp) -> Result<Vec<Commit>> {
        let list = match self.output(&["rev-list", "--first-parent", "--timestamp", "HEAD", "--"]) {
            Err(_) if self.is_empty() => String::new(),
            list => list?,
        };
        let (mut commits, mut time) = (Vec::new(), Timestamp::MAX);
        for (line, depth) in list.lines().zip((0..list.lines().count()).rev()) {
            let (seconds, hash) = line.split_once(' ').context("git listed a commit oddly")?;
            let own = seconds.parse().ok().and_then(|it| Timestamp::from_second(it).ok());
            time = time.min(own.unwrap_or(time));
            commits.push(Commit { hash: hash.to_owned(), time, depth });
            if time <= since {
                return Ok(commits);
            }
        }
        let is_shallow = self.git_folder.join("shallow").exists();
        ensure!(!is_shallow, "the clone's history ends after the deadline. Clone it in full.");
        Ok(commits)
    }

    /// Whether nothing was ever committed. A clone that has lost its objects still has branches,
    /// and one that has lost its branches still has objects.
    fn is_empty(&self) -> bool {
        let has_none = |arguments| self.output(arguments).is_ok_and(|list| list.is_empty());
        has_none(&["rev-list", "--all", "--"])
            && has_none(&["cat-file", "--batch-all-objects", "--batch-check"])
            && self.output(&["rev-parse", "--verify", "--quiet", "HEAD"]).is_err()
    }

    /// Writes the files of `commit` into `folder`. Gives a note if it left out Rust files.
    ///
    /// Those named after `parts` come first and then the nearest to the top, so no limit hides them.
    pub fn copy(&self, commit: &Commit, parts: &[&str], folder: &Path) -> Result<Vec<String>> {
        let (mut wanted, mut left_out, mut room) = (Vec::new(), Vec::new(), MAX_UNPACKED_BYTES);
        let tree = self.output(&["ls-tree", "-r", "-l", "-z", "--full-tree", &commit.hash])?;
        let mut files = Vec::from_iter(tree.split('\0').filter_map(|line| line.split_once('\t')));
        files.sort_by_cached_key(|(_, path)| {
            let name = path.rsplit('/').next().unwrap_or_default();
            (!parts.iter().any(|part| names::holds_part(name, part)), path.matches('/').count())
        });
        for (about, path) in files {
            let [mode, _, hash, size] = Vec::from_iter(about.split_whitespace())[..] else {
                continue;
            };
            // Litter includes `.` and `..`, so no path leaves the folder.
            if path.split('/').any(|name| name.is_empty() || names::is_litter(name)) {
                continue;
            }
            let is_regular = mode.starts_with("100") && !path.contains(['\\', ':']);
            match size.parse::<u64>() {
                Ok(size) if is_regular && size <= room && wanted.len() < MAX_SEARCHED => {
                    room -= size;
                    wanted.push((hash, size, path));
                }
                Err(_) if is_regular => bail!("git cannot read {} in the clone", printable(path)),
                _ => left_out.extend(path.ends_with(".rs").then(|| printable(path))),
            }
        }
        let note = left_out.first().map(|first| {
            format!(
                "Rust files that are links or past a limit were not read: {}, such as {first}.",
                left_out.len()
            )
        });

        let mut requests = tempfile::tempfile()?;
        wanted.iter().try_for_each(|(hash, ..)| writeln!(requests, "{hash}"))?;
        requests.rewind()?;
        let mut git = self.git(&["cat-file", "--batch"]);
        let mut git = git.stdin(requests).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut objects = BufReader::new(git.stdout.take().expect("it is piped"));
        // Each object comes as a line about it, its bytes, and a line end.
        let copied = wanted.iter().try_for_each(|&(_, size, path)| {
            let (mut about, mut bytes) = (String::new(), vec![0; size as usize + 1]);
            objects.read_line(&mut about)?;
            let is_whole = about.contains(" blob ") && objects.read_exact(&mut bytes).is_ok();
            ensure!(is_whole, "the clone is damaged: git cannot read {}", printable(path));
            files::write(&folder.join(path), &bytes[..size as usize])
        });
        drop(objects);
        git.wait()?;
        copied.map(|()| Vec::from_iter(note))
    }

    fn output(&self, arguments: &[&str]) -> Result<String> {
        let output =
            self.git(arguments).output().context("--deadline needs git, to read clones")?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "git cannot read the clone: {}", complaint.trim());
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    fn git(&self, arguments: &[&str]) -> Command {
        let mut git = Command::new("git");
        git.arg("--git-dir").arg(&self.git_folder).arg("--no-replace-objects").args(arguments);
        // A partial clone would fetch what it lacks, from wherever the student says.
        git.env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "none").stdin(Stdio::null());
        git
    }
}
