//! Safe programs that a sound part makes the compiler reject.
//!
//! Each function in `tests/<part>/must_not_compile.rs`, and in the files that it includes, is one
//! program. `docs/adding-a-part.md` has the format. One run of the compiler judges them all, since
//! it checks each function whatever errors the others have.

use super::diagnostics::{self, Diagnostic};
use super::rustc::{Call, Outcome};
use super::{CompileError, Compiler, blame};
use crate::course::inventory::paragraphs;
use crate::course::layout;
use crate::files::{self, Files};
use crate::pipeline::Stage;
use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use syn::{Expr, ExprLit, Item, ItemFn, Lit, LitStr, UseTree};
use synclab_verdict::{Cause, Failure};

const FILE: &str = "must_not_compile.rs";
/// Begins the paragraph of a doc comment that says what else a program should meet with.
const EXPECT: &str = "Expect: ";
const NO_ERROR: &str = "no error";
/// The columns that a failure has for a program.
const WIDTH: usize = 90;

/// The borrow checker's errors. Two of them have words and no code.
const BORROW_ERRORS: [&str; 18] = [
    "E0373", "E0382", "E0499", "E0500", "E0501", "E0502", "E0503", "E0505", "E0506", "E0507",
    "E0515", "E0521", "E0594", "E0596", "E0597", "E0621", "E0713", "E0716",
];
const BORROW_WORDS: [&str; 2] = ["lifetime may not live long enough", "cannot escape"];

/// A part's programs.
pub struct Programs {
    /// The check that fails with them, as `<part>::<kind>::<name>`.
    pub check: String,
    /// What they test, in a sentence.
    pub promise: String,
    root: String,
    list: Vec<Program>,
    /// For each `use X as Y`, `Y` and `X`. Programs that several parts share are shown with `X`.
    aliases: Vec<(String, String)>,
}

struct Program {
    name: String,
    file: PathBuf,
    lines: RangeInclusive<u32>,
    code: String,
    /// What goes wrong, and then a hint.
    about: Vec<String>,
    /// An error code or [`NO_ERROR`], in place of an error of the borrow checker's.
    expects: Option<String>,
}

/// How a part failed its programs.
#[derive(Serialize, Deserialize)]
pub enum Finding {
    /// The compiler accepted one that it must reject.
    Unsound(Failure),
    /// One met with an error that it should not have, so the part has changed a signature.
    DoesNotCompile(CompileError),
}

impl Programs {
    /// The programs among the `files` of `part`'s checks, if it has any.
    pub fn read(part: &str, files: &Files) -> Result<Option<Self>> {
        let root = format!("{}/{FILE}", layout::checks_folder(part));
        if !files.contains_key(&root) {
            return Ok(None);
        }
        let [check, promise] = Default::default();
        let mut programs =
            Self { check, promise, root: root.clone(), list: Vec::new(), aliases: Vec::new() };
        programs.add(Path::new(&root), files).with_context(|| format!("cannot read {root}"))?;

        let function = programs.check.split_once("::").map(|(_, name)| format!("fn {name}("));
        let defines = |text: &[u8]| function.as_ref().is_some_and(|f| text_of(text).contains(f));
        ensure!(
            files.values().any(|bytes| defines(bytes)),
            "{root} needs a `const CHECK: &str = \"<kind>::<name>\";` that names a check"
        );
        Ok(Some(Self { check: format!("{part}::{}", programs.check), ..programs }))
    }

    fn add(&mut self, file: &Path, files: &Files) -> Result<()> {
        let bytes = files.get(&files::key(file));
        let bytes = bytes.with_context(|| format!("there is no {}", file.display()))?;
        let text = text_of(bytes);
        let syntax = syn::parse_file(&text).map_err(|why| anyhow!("{why}"))?;
        if file == Path::new(&self.root) {
            self.promise = paragraphs(&syntax.attrs).into_iter().next().unwrap_or_default();
        }
        for item in syntax.items {
            match item {
                Item::Fn(function) => self.list.push(Program::new(&function, file, &text)),
                Item::Use(import) => self.add_aliases(&import.tree),
                Item::Const(constant) if constant.ident == "CHECK" => {
                    if let Expr::Lit(ExprLit { lit: Lit::Str(key), .. }) = *constant.expr {
                        self.check = key.value();
                    }
                }
                Item::Macro(call) if call.mac.path.is_ident("include") => {
                    let name: LitStr = call.mac.parse_body().map_err(|why| anyhow!("{why}"))?;
                    self.add(&diagnostics::direct(&file.with_file_name(name.value())), files)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_aliases(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.add_aliases(&path.tree),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_aliases(tree)),
            UseTree::Rename(it) => self.aliases.push((it.rename.to_string(), it.ident.to_string())),
            UseTree::Name(_) | UseTree::Glob(_) => {}
        }
    }

    /// Compiles the programs against the staged part.
    pub fn judge(&self, compiler: Compiler, stage: &Stage) -> Result<Option<Finding>> {
        let finding = self.compile(compiler, stage)?;
        if let Some(Finding::DoesNotCompile(_)) = finding
            && let Some(stub) = compiler.stage_stub(stage)?
            && let Some(Finding::DoesNotCompile(error)) = self.compile(compiler, &stub)?
        {
            bail!(blame::stub_fails(&error.to_string()));
        }
        Ok(finding)
    }

    fn compile(&self, compiler: Compiler, stage: &Stage) -> Result<Option<Finding>> {
        let is_expected = |error: &Diagnostic| self.list.iter().any(|it| it.expects(error));
        let call = Call::type_check(&self.root);
        let errors = match compiler.call_expecting(stage, &call, &is_expected)? {
            Outcome::Built(_) => Vec::new(),
            Outcome::Rejected(errors) => errors,
            Outcome::Failed(error) => return Ok(Some(Finding::DoesNotCompile(error))),
        };
        // Any other error keeps the borrow checker from looking, so it is no proof of soundness.
        let surprises = Vec::from_iter(errors.iter().filter(|error| !is_expected(error)));
        if !surprises.is_empty() {
            return Ok(Some(Finding::DoesNotCompile(CompileError::explain(surprises, stage))));
        }
        let mut accepted = self.list.iter().filter(|program| {
            program.expects.as_deref() != Some(NO_ERROR)
                && !errors.iter().any(|error| program.expects(error))
        });
        Ok(accepted.next().map(|first| Finding::Unsound(self.failure(first, accepted.collect()))))
    }

    fn failure(&self, program: &Program, others: Vec<&Program>) -> Failure {
        let harm = program.about.first().map_or("", String::as_str);
        let summary = format!("this safe program compiles, and must not. {harm}");
        let code = self.without_aliases(&program.code);
        // A long signature is broken here, so that it is not wrapped like prose.
        let is_long = code.lines().next().is_some_and(|signature| signature.len() > WIDTH);
        let code = if is_long { code.replacen(") -> ", ")\n    -> ", 1) } else { code };
        let mut details = Vec::from_iter(code.lines().map(|line| format!("    {line}")));
        if !others.is_empty() {
            let names = Vec::from_iter(others.iter().map(|other| format!("`{}`", other.name)));
            let (names, root) = (names.join(", "), &self.root);
            details.extend([String::new(), format!("The same goes for {names}. See {root}.")]);
        }
        let hint = program.about.get(1).cloned();
        Failure { details, hint, ..Failure::new(Cause::Promise, summary) }
    }

    fn without_aliases(&self, code: &str) -> String {
        let is_gap = |c: char| !c.is_alphanumeric() && c != '_';
        let restore = |piece: &str| {
            let (word, gap) = piece.split_at(piece.trim_end_matches(is_gap).len());
            let alias = self.aliases.iter().find(|(alias, _)| alias == word);
            format!("{}{gap}", alias.map_or(word, |(_, name)| name))
        };
        code.split_inclusive(is_gap).map(restore).collect()
    }
}

impl Program {
    fn new(function: &ItemFn, file: &Path, text: &str) -> Self {
        let first = function.sig.fn_token.span.start().line;
        let last = function.block.brace_token.span.close().end().line;
        let mut about = paragraphs(&function.attrs);
        let expects = about.pop_if(|last| last.starts_with(EXPECT));
        Self {
            name: function.sig.ident.to_string(),
            file: file.to_owned(),
            lines: first as u32..=last as u32,
            code: Vec::from_iter(text.lines().take(last).skip(first - 1)).join("\n"),
            about,
            expects: expects.map(|line| line[EXPECT.len()..].trim_end_matches('.').to_owned()),
        }
    }

    /// Whether `error` lies in this program, and is of the kind that it is written to meet.
    fn expects(&self, error: &Diagnostic) -> bool {
        let is_here =
            |(file, line): (PathBuf, u32)| self.file == file && self.lines.contains(&line);
        let is_right_kind = match &self.expects {
            Some(code) => error.code() == code,
            None => {
                BORROW_ERRORS.contains(&error.code())
                    || BORROW_WORDS.iter().any(|words| error.message.contains(words))
            }
        };
        is_right_kind && error.place().is_some_and(is_here)
    }
}

fn text_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
