//! The findings as text. The table comes last, so that it is in view when the command ends.

use super::search::Step;
use super::{Findings, Shown};
use std::fmt::{self, Display, Formatter};
use synclab_verdict::{Failure, Operand, Role, Strength};

const WIDTH: usize = 98;

const NO_PROOF: &str = "This earns no points, and a stronger ordering never costs any. It is no \
    proof either: the searches are bounded, so they can miss the execution that needs an ordering, \
    and your instructor may add checks. Weaken one only if you can say why that is safe.";

impl Display for Findings {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (&(operand, lower), (check, failure)) in self.shown_failures() {
            let (place, operation) =
                (format!("{}.rs:{}", self.part, operand.line), self.label(operand));
            let kept = shown(operand, self.weakest[&operand]);
            let change = match shown(operand, lower) {
                lower if lower == REMOVED => "Without it".to_owned(),
                lower => format!("With {lower}"),
            };
            writeln!(f, "── {place}  {operation} needs {kept}\n\n  {change}, {check} fails.\n")?;
            writeln!(f, "{}\n", textwrap::indent(&failure.to_string(), "  "))?;
        }
        self.table(f)?;
        let paragraphs = self.remarks().into_iter().map(|it| textwrap::fill(&it, WIDTH));
        writeln!(f, "{}", Vec::from_iter(paragraphs).join("\n\n"))
    }
}

impl Findings {
    fn shown_failures(&self) -> impl Iterator<Item = (&Step, &(String, Failure))> {
        self.failures.iter().filter(|(step, _)| self.shown.has(step))
    }

    fn table(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let headings = ["line", "operation", "written", "weakest", "one step weaker"];
        let mut rows = vec![headings.map(str::to_owned)];
        // Of a compare-exchange's two orderings, the one for success is written first.
        let mut operands = Vec::from_iter(self.weakest.keys().copied());
        operands.retain(|it| it.written != Strength::Relaxed || matches!(self.shown, Shown::All));
        if operands.is_empty() {
            return Ok(());
        }
        operands.sort_by_key(|it| (it.line, it.column, it.role != Role::Update));
        for operand in operands {
            let failures = self.failures.iter().filter(|((it, _), _)| *it == operand);
            let mut causes = Vec::from_iter(failures.map(|(_, (_, it))| it.cause.to_string()));
            causes.dedup();
            let weakest = self.weakest[&operand];
            rows.push([
                operand.line.to_string(),
                self.label(operand),
                shown(operand, operand.written),
                if weakest == operand.written {
                    "the same".to_owned()
                } else {
                    shown(operand, weakest)
                },
                causes.join(", ").to_lowercase(),
            ]);
        }
        let width = rows.iter().map(|row| row[1].chars().count()).max().unwrap_or(0);
        for [line, operation, written, weakest, breaks] in rows {
            let row = format!("{line:>4}  {operation:width$}  {written:7}  {weakest:8}  {breaks}");
            writeln!(f, "{}", row.trim_end())?;
        }
        writeln!(f)
    }

    fn remarks(&self) -> Vec<String> {
        let Self { part, weakest, failures, source, shown } = self;
        let total = weakest.len();
        let lowered = weakest.iter().filter(|(operand, it)| operand.written != **it).count();
        let mut summary = match lowered {
            _ if total == 0 => format!(
                "`{part}` passes, and gives no ordering to an atomic or a fence in any check that \
                 tests orderings. So there is nothing to weaken."
            ),
            0 if failures.is_empty() => format!("Every ordering in `{part}` is `Relaxed` already."),
            0 => format!("`{part}` fails a check if any one of its orderings is weaker."),
            _ => format!(
                "`{part}` still passes with {lowered} of its {total} orderings weakened, all at once. \
                 There may be other such sets, since one ordering can stand in for another."
            ),
        };
        let relaxed = weakest.keys().filter(|it| it.written == Strength::Relaxed).count();
        if (1..total).contains(&relaxed) && !matches!(shown, Shown::All) {
            summary +=
                &format!(" The table leaves out {relaxed} that it has as `Relaxed` already.");
        }
        if self.shown_failures().next().is_some() {
            summary +=
                " Each failure above has the weakest orderings, and one of them a step weaker.";
        } else if let Some((first, _)) = failures.keys().next() {
            let line = first.line;
            summary += &format!(" To see what breaks, add `--line={line}` or `--all`.");
        }
        if let Shown::Lines(lines) = shown {
            for line in lines.iter().filter(|&&line| failures.keys().all(|it| it.0.line != line)) {
                summary += &format!(" Line {line} has no ordering that a check needs.");
            }
        }
        let mut remarks = vec![summary];
        let is_unreached = |line: &&u32| weakest.keys().all(|operand| operand.line != **line);
        let unreached =
            Vec::from_iter(source.lines().iter().filter(is_unreached).map(u32::to_string));
        if !unreached.is_empty() {
            let lines = if unreached.len() == 1 { "line" } else { "lines" };
            remarks.push(format!(
                "No check that tests orderings reaches {lines} {}, so nothing is known about how \
                 weak an ordering may be there.",
                unreached.join(", ")
            ));
        }
        if source
            .found
            .calls
            .iter()
            .any(|call| matches!(&*call.name, "light_fence" | "heavy_fence"))
        {
            remarks.push(
                "`light_fence` and `heavy_fence` take no ordering, and were left alone.".into(),
            );
        }
        remarks.extend((total > 0).then(|| NO_PROOF.to_owned()));
        remarks
    }

    /// The operation's name, and which of its orderings is meant if it has several.
    fn label(&self, operand: Operand) -> String {
        let is_beside = |it: &&Operand| (it.line, it.column) == (operand.line, operand.column);
        let roles = Vec::from_iter(self.weakest.keys().filter(is_beside).map(|it| it.role));
        let which = match (operand.role, &roles[..]) {
            (_, [_]) | (Role::Update, [Role::Load, Role::Update]) => "",
            (Role::Load, [Role::Load, Role::Update]) => ", if it fails",
            (Role::Load, _) => ", its load",
            (Role::Store, _) => ", its store",
            (Role::Update, _) => ", its update",
            (Role::Fence, _) => ", its fence",
        };
        self.source.operation(operand) + which
    }
}

const REMOVED: &str = "no fence";

fn shown(operand: Operand, strength: Strength) -> String {
    match (operand.role, strength) {
        (Role::Fence, Strength::Relaxed) => REMOVED.to_owned(),
        _ => format!("{strength:?}"),
    }
}
