//! Source that the screen must let through.

use synclab_screen::screen;

#[track_caller]
fn assert_allowed(sources: &[&str]) {
    let refused = sources.iter().map(|source| (source, screen("mutex", source)));
    let refused: Vec<_> = refused.filter(|(_, refusals)| !refusals.is_empty()).collect();
    assert!(refused.is_empty(), "{refused:#?}");
}

#[test]
fn sys_may_be_reached_in_any_way() {
    assert_allowed(&[
        "use crate::sys::{self, Arc, atomic::{AtomicU32, Ordering::*}, cell::UnsafeCell, thread};",
        "use crate::sys; fn f() { sys::thread::park(); sys::hint::spin_loop() }",
        "use super::sys::*; fn f() { thread::park(); cell::UnsafeCell::new(0); }",
        "use crate::sys::{atomic as sync, cell}; type A = cell::UnsafeCell<sync::AtomicU8>;",
        "use crate::*; fn f() { let (checks, common) = (1, 2); sys::thread::park() }",
        "use super::*; mod common { pub fn f() {} } fn g() { common::f() }",
        "use crate::{condvar::Condvar, spinlock::SpinLock}; type A = crate::mutex::Node;",
        "mod common {} mod inner { use super::*; use super::common::*; pub(super) struct A; }",
    ]);
}

#[test]
fn what_neither_synchronizes_nor_reaches_outside_is_allowed() {
    assert_allowed(&[
        "use std::alloc::{alloc, dealloc, handle_alloc_error, Layout};",
        "use std::alloc; fn f() { alloc::dealloc(alloc::alloc(layout), layout) }",
        "use std::{cell::{Cell, RefCell}, collections::*, hint::black_box, pin::pin, rc::Rc};",
        "use core::{mem::{self, MaybeUninit}, ops::*, ptr::NonNull, time::Duration};",
        "use std::panic::{self, AssertUnwindSafe}; fn f() { panic::catch_unwind(g); panic!() }",
        "use std::sync::atomic::Ordering::{self, *}; use core::sync::atomic::Ordering::SeqCst;",
        "use std::sync::atomic; const O: atomic::Ordering = atomic::Ordering::Acquire;",
        "use std::{process, thread}; fn f() { if thread::panicking() { process::abort() } }",
        "fn f() { std::println!(\"{}\", line!()); ::std::dbg!(1); std::io::stdout().flush(); }",
        "macro_rules! m { ($v:ident) => { let include = $v; } } fn f(asm: u8) { m!(asm); }",
        "use std::cell::*; use std::time::*; type A = Cell<Duration>;",
    ]);
}

#[test]
fn a_nearer_name_hides_one_from_std() {
    assert_allowed(&[
        "use std::cell::*; use crate::sys::cell::UnsafeCell; struct A(UnsafeCell<u8>);",
        "use std::hint::*; use crate::sys; use sys::hint::spin_loop; fn f() { spin_loop() }",
        "use std::time::*; #[derive(Clone)] pub struct Instant; fn f(_: Instant) {}",
        "use crate::sys::thread; fn f() { thread::park() }
         fn g() -> bool { use std::thread; thread::panicking() }",
        "use std::hint; fn f() { use crate::sys::hint; hint::spin_loop() }",
        "use std::cell; mod a { use crate::sys::cell; type A = cell::UnsafeCell<u8>; }",
    ]);
}

#[test]
fn words_are_only_words() {
    assert_allowed(&[
        "// std::sync::Mutex\n/* static mut */ /// include!(\"x\")\nfn f() { \"std::fs\"; }",
        "//! Unlike `std::thread`.\nconst A: &'static str = r#\"extern \"C\"\"#;",
        "struct A { core: u8, alloc: u8, env: u8, kit: u8, path: u8, std: u8, r#static: u8 }",
        "fn f(core: u8, env: u8, kit: A) { if env != core { dbg!(core, kit.path, env) } }",
        "use std::*; fn f(env: u8, thread: u8, path: u8) -> u8 { env + thread + path }",
        "mod core { pub struct Inner; } mod sync {} use self::core::Inner;",
        "fn f<'a, T: 'static>(a: &'a T) -> impl Sized + use<'a, T> { 'static_: loop {} }",
    ]);
}

#[test]
fn attributes_and_conditions_that_are_the_same_in_every_build_are_allowed() {
    assert_allowed(&[
        "#![allow(dead_code)] #[derive(Debug)] #[repr(align(64))] struct A; #[inline] fn f() {}",
        "#[cfg_attr(any(target_arch = \"x86_64\", target_arch = \"aarch64\"), repr(align(128)))]
         #[cfg_attr(not(target_pointer_width = \"64\"), repr(C))] struct A;",
        "#[cfg(debug_assertions)] fn f() { if cfg!(not(debug_assertions)) {} }",
        "#[cfg_attr(test, derive(Debug), allow(unused))] struct A;",
        "#[macro_use] mod helpers { macro_rules! m { () => {} } }",
    ]);
}

#[test]
fn statics_that_cannot_change_or_belong_to_one_thread_are_allowed() {
    assert_allowed(&[
        "static SPINS: u32 = 100; pub static NAMES: [&'static str; N + 1] = [\"a\"];",
        "static PAUSE: Option<std::time::Duration> = None; static F: fn(u8) -> u8 = f;",
        "#[derive(Debug)] struct Tuning { pub spins: u32, mode: Mode } enum Mode { Spin, Nap(u8) }
         static TUNING: Tuning = Tuning { spins: 1, mode: Mode::Spin };",
        "crate::sys::thread_local! { static A: Cell<u8> = const { Cell::new(0) }; }",
        "use crate::sys; sys::thread_local!(pub static A: Cell<u8> = Cell::new(0));",
        "use crate::sys::thread_local; thread_local! { static A: B = b(); static C: B = b(); }",
        "use crate::sys::{thread_local as tls}; tls! { static A: RefCell<u8> = a(); }",
        "use crate::sys::*; thread_local! { static A: Cell<u8> = a(); }",
        "use crate::sys::thread_local; mod a { use super::*; thread_local!(static A: B = b()); }",
    ]);
}

#[test]
fn ordinary_macros_are_allowed() {
    assert_allowed(&[
        "macro_rules! log { ($($arg:tt)*) => { if cfg!(debug_assertions) { eprintln!($($arg)*) } } }
         fn f(core: u8, env: u8, cfg: u8, sync: u8) { log!(\"{}\", core, env, cfg, sync) }",
        "macro_rules! guard { ($(#[$meta:meta])* $name:ident, $path:path) => {
             $(#[$meta])* pub(crate) struct $name; impl std::ops::Deref for $name {}
         } } guard!(#[must_use] #[cfg(unix)] Guard, std::mem::drop);",
        "macro_rules! load { ($a:expr, $o:ident) => { $a.load(std::sync::atomic::Ordering::$o) } }
         use crate::sys::thread; fn f() { load!(a, Acquire); thread::park() }",
        "macro_rules! new { ($t:ident) => { $crate::sys::atomic::$t::new(0) } }
         fn f(core: u8, thread: u8) { new!(AtomicU8); }",
        "macro_rules! int { ($t:ident) => { std::$t::MAX } } fn f() { crate::sys::thread::park() }",
        "macro_rules! log { ($text:tt $($rest:tt)*) => { eprintln!($text $($rest)*) } }
         use crate::sys::thread; fn f() { log!(\"{}\", std::mem::size_of::<A>()); thread::park() }",
        "macro_rules! m { ($n:ident) => { mod $n { use super::*; use std::ptr; } } }",
 "macro_rules! log { ($($value:expr),*) => { $(dbg!($value);)* } }
         use super::*; use std::thread; fn f() { log!(thread, checks, env) }",
    ]);
}

#[test]
fn test_code_may_use_anything() {
    assert_allowed(&[
        "#[cfg(test)] mod tests { use std::{sync::Arc, thread}; static A: AtomicU8 = a(); }",
        "#[cfg(all(test, not(loom)))] mod tests { use std::fs; }",
        "#[cfg(test)] use std::sync::{Arc, Barrier}; #[cfg(test)] mod tests;",
        "mod tests { #![cfg(test)] use std::thread::spawn; }",
        "#[test] fn works() { std::thread::spawn(f); }",
    ]);
}

#[test]
fn a_very_long_part_is_allowed() {
    let imports = "use crate::sys::{self, atomic::*}; use std::{cell::*, mem, ptr}; use super::*;";
    let function =
        "/// Docs.\nfn f(a: &A) -> B { if a.b.load(Ordering::Acquire) { mem::drop(a) } }\n";
    assert_allowed(&[&(imports.to_owned() + &function.repeat(2000))]);
}

#[test]
fn an_import_may_come_through_the_files_own_modules() {
    assert_allowed(&[
        "use crate::sys; mod a { use super::sys; sys::thread_local!(static A: Cell<u8> = a()); }",
        "mod imp { pub use crate::sys::thread_local; } use imp::thread_local; thread_local!();",
        "use crate::sys::*; use std::cell::*; type A = cell::UnsafeCell<Cell<u8>>;",
        "macro_rules! m { () => { use $crate::sys::{self, thread}; thread::park() } }",
        "macro_rules! m { ($t:ident) => { $t::new(); a.thread.unpark(); thread.unpark() } }
         fn f() { m!(A, std::ptr::null()); assert!(cfg(env)) }",
    ]);
}

#[test]
fn a_syntax_error_is_left_to_the_compiler() {
    assert_allowed(&["use crate::sys::thread; struct A(u8); static A: A = A(0);
         fn f() { static B: [A; N] = b(); let a = thread::current() let b = 1; }"]);
}

/// `syn` recurses at each of these tokens. The longest runs are read without it.
#[test]
fn no_run_of_tokens_overflows_the_stack() {
    let runs = [("!", ""), ("|| ", ""), ("return ", ""), ("a = ", ""), ("", " + a"), ("", ".a")];
    let types = [("&", ""), ("A<", ">"), ("fn() -> ", ""), ("<", " as B>::C"), ("impl A<", ">")];
    for times in [60, 120, 160, 240, 490, 5000] {
        let run = |(left, right): (&str, &str)| left.repeat(times) + "a" + &right.repeat(times);
        assert_allowed(
            &runs.map(|it| format!("fn f() {{ {} }}", run(it))).each_ref().map(|it| &**it),
        );
        assert_allowed(
            &types.map(|it| format!("type A = {};", run(it))).each_ref().map(|it| &**it),
        );
    }
    assert_allowed(&[&format!("fn f() {}{}", "{ if a {".repeat(99), "}}".repeat(99))]);
}

#[test]
fn source_that_does_not_lex_is_left_to_the_compiler() {
    assert_allowed(&["use std::sync::Mutex; fn f() {", "static mut A: u8 = \"", "", "use", "#"]);
}

#[test]
fn hundreds_of_modules_with_the_same_imports_are_allowed() {
    let module = |number| {
        format!(
            "mod m{number} {{
                use super::*;
                use crate::sys::{{self, *}};
                use std::{{cell, cell::*}};
                thread_local!(static A: u8 = 0);
                fn new{number}() {{ use std::*; sys::thread::park(); cell::Cell::new(0); }}
            }}"
        )
    };
    assert_eq!(screen("mutex", &String::from_iter((0..900).map(module))), []);
}
