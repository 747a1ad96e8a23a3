//! Decides whether a part is to blame for a failed build, by building something else in its place.
//!
//! The *stub* shows whether the course's checks compile. The *control*, a crate that only loads the
//! kit, shows whether the compiler, the linker and the disk work.

use super::Compiler;
use super::diagnostics::{self, Diagnostic};
use super::rustc::{Call, Outcome};
use crate::course::layout;
use crate::files;
use crate::pipeline::Stage;
use anyhow::{Result, bail};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;
use synclab_screen::without_tests;

const CONTROL: &str = "
    extern crate kit;
    #[used]
    static LINKED: fn() = control;
    fn control() {
        let mut bytes = std::hint::black_box(vec![0_u8; 64]);
        bytes[0] += 1;
        std::hint::black_box(bytes.clone());
    }";
/// A disk with this much room is enough for any honest part.
const ROOM: u64 = 128 << 20;

impl Compiler<'_> {
    /// Fails if `call`, which had this `outcome` with the part, goes wrong with the stub as well.
    pub(super) fn ensure_the_course_is_not_at_fault(
        self,
        stage: &Stage,
        call: &Call,
        outcome: &Outcome,
    ) -> Result<()> {
        let errors = match outcome {
            Outcome::Built(_) => return Ok(()),
            Outcome::Rejected(errors) => &errors[..],
            Outcome::Failed(_) => &[],
        };
        let Some(stub) = self.stage_stub(stage)? else {
            return self.ensure_hidden_checks_compile(stage, call, errors);
        };
        // A typo should be reported at once, and generating code takes most of a build's time.
        let is_typo = !errors.is_empty() && errors.iter().all(|it| !it.is_in_a_check(stage.part));
        let quick = Call::type_check(call.root);
        let why = match self.call(&stub, if is_typo { &quick } else { call })? {
            Outcome::Built(_) => return Ok(()),
            Outcome::Rejected(errors) => errors[0].in_full(&stub),
            Outcome::Failed(error) => error.to_string(),
        };
        bail!("{}", stub_fails(&why))
    }

    /// The stub in the place of `stage`'s part, if the course has one to compare the part with.
    pub(super) fn stage_stub<'s>(self, stage: &Stage<'s>) -> Result<Option<Stage<'s>>> {
        let (part, handout) = (stage.part, &self.course.handout);
        let read = |file: PathBuf| files::read_text(&file).ok();
        let source = layout::source_file(part);
        // In the instructor's clone the handout's file is the stub, unless it is what is graded.
        let is_other =
            |text: &String| Some(without_tests(text)) != read(stage.path().join(&source));
        let stub = read(handout.join(layout::stub_file(part)))
            .or_else(|| read(handout.join(&source)).filter(is_other));
        let stage =
            |text: String| Stage::new(part, "the stub", &text, self.course.check_files(part)?);
        stub.map(stage).transpose()
    }

    /// With no stub, an error that only the hidden checks have is the part's if it has added a
    /// bound, or if it fails when its generic code is instantiated.
    fn ensure_hidden_checks_compile(
        self,
        stage: &Stage,
        call: &Call,
        errors: &[Diagnostic],
    ) -> Result<()> {
        if errors.iter().all(|error| error.is_in_a_hidden_check(stage.part))
            && !errors.iter().all(|error| error.is_a_bound_in(stage.part))
            && !matches!(self.call(stage, &Call::type_check(call.root))?, Outcome::Built(_))
        {
            bail!("a hidden check does not compile:\n{}", errors[0].in_full(stage));
        }
        Ok(())
    }

    /// Fails, and quotes `log`, unless the control builds in the way of `call`. It is built beside
    /// the part, so that it meets the same disk and the same rights.
    pub(super) fn ensure_the_tools_work(self, stage: &Stage, call: &Call, log: &str) -> Result<()> {
        // Each of a stage's crates may need a control at the same time.
        let root = format!("control_{}", call.root.rsplit('/').next().unwrap_or_default());
        let file = stage.path().join(&root);
        // The control is smaller than a suite, and could fit on a disk that is all but full.
        let padding = if diagnostics::is_about_space(log) { ROOM } else { 0 };
        let write = |mut file| io::copy(&mut io::repeat(b' ').take(padding), &mut file);
        let control = Call { links: call.links, ..Call::build(&root, call.flags.clone()) };
        if File::create(&file).and_then(write).and(fs::write(&file, CONTROL)).is_err()
            || !matches!(self.attempt(stage, &control)?, Ok(Outcome::Built(_)))
        {
            bail!("the compiler could not do its job:\n{log}");
        }
        Ok(())
    }
}

/// What to say when the checks fail to compile with the stub, for the reason `why`.
pub fn stub_fails(why: &str) -> String {
    format!("the course's checks do not compile, even with its own stub:\n{why}")
}
