//! Source that the screen must refuse, each with words that its message must hold.

use synclab_screen::{Refusal, screen};

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    let missed = cases.iter().map(|(source, words)| (source, words, screen("mutex", source)));
    let missed: Vec<_> = missed
        .filter(|(_, words, refusals)| !refusals.iter().any(|it| it.message.contains(*words)))
        .collect();
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn one_cause_gets_one_line_that_names_the_sys_item() {
    let source = "//! A mutex.\n\nuse std::sync::atomic::{\n    AtomicU32,\n    Ordering,\n    \
                  fence,\n};\n\nfn f(a: AtomicU32) {\n    fence(Ordering::SeqCst);\n}\n";
    let message =
        "`std::sync::atomic` is invisible to the model checkers. Use `crate::sys::atomic`.";
    assert_eq!(screen("mutex", source), [Refusal { line: 4, message: message.to_owned() }]);
}

#[test]
fn each_refusal_has_its_own_line() {
    let source = "#[cfg(test)]\nmod tests {\n}\nuse std as s;\nfn f() {\n    s::thread::park();\n}\n\
                  static mut A: u8 = 0;\nthread_local! {\n    static B: Cell<u8> = b();\n}\n";
    let lines: Vec<_> = screen("mutex", source).iter().map(|refusal| refusal.line).collect();
    assert_eq!(lines, [6, 8, 9]);
}

#[test]
fn other_synchronization_is_refused() {
    assert_refused(&[
        ("use std::sync::Mutex;", "crate::sys::futex"),
        ("use std::sync::{mpsc, Arc};", "crate::sys::Arc"),
        ("use alloc::sync::Arc;", "crate::sys::Arc"),
        ("use core::sync::atomic::*;", "crate::sys::atomic"),
        ("fn f() { ::std::thread::yield_now() }", "crate::sys::thread"),
        ("use std::cell::{Cell, UnsafeCell};", "crate::sys::cell::UnsafeCell"),
        ("fn f() { core::hint::spin_loop() }", "crate::sys::hint::spin_loop"),
        ("thread_local!(static A: u8 = 0);", "crate::sys::thread_local!"),
        ("use crate::sys; std::thread_local!(static A: u8 = 0);", "crate::sys::thread_local!"),
        ("use thread_local as t;", "crate::sys::thread_local!"),
        ("mod a { use crate::sys::thread_local; } thread_local!();", "crate::sys::thread_local!"),
        ("fn f() { let _held = std::io::stdout().lock(); }", "lock"),
    ]);
}

#[test]
fn aliases_hide_nothing() {
    assert_refused(&[
        ("use r#std::r#sync::Mutex;", "std::sync"),
        ("use {std::{{sync::{Mutex as M}}}};", "std::sync"),
        ("type A = b::sync::Mutex<u8>; use a as b; use ::std::{self as a};", "std::sync"),
        ("use std::cell as c; struct A(c::UnsafeCell<u8>);", "UnsafeCell"),
        ("use std::cell::*; struct A(UnsafeCell<u8>);", "UnsafeCell"),
        ("use std::thread; mod a { use super::thread; fn f() { thread::park() } }", "std::thread"),
        ("use std::*; use cell::*; struct A(UnsafeCell<u8>);", "UnsafeCell"),
        ("use std::*; fn thread() { thread::park() }", "std::thread"),
        ("mod a { pub use std::*; } fn f() { a::thread::park() }", "std::thread"),
        ("use std as s; mod a { fn f() { super::s::fs::read(p); } }", "std::fs"),
        ("use std as s; type A = crate::mutex::s::sync::Once;", "std::sync"),
        ("use std as s; use crate::*; type A = mutex::s::sync::Once;", "std::sync"),
        ("mod sys { pub use std::thread; } fn f() { sys::thread::park() }", "std::thread"),
        ("use std::*; #[cfg(any())] use crate::sys::thread; use thread::park;", "std::thread"),
        ("use std::*; use crate::sys::thread::park as thread; use thread::spawn;", "std::thread"),
        ("use std as K; use \u{212a}::fs;", "std::fs"),
        ("use std as \u{e9}; use e\u{301}::fs;", "std::fs"),
        ("fn f() { for _ in 0..std::process::id() {} }", "std::process"),
        ("#!/*\nuse std::fs; // */", "#!"),
    ]);
}

#[test]
fn macros_hide_nothing() {
    assert_refused(&[
        ("fn f() { assert!(std::fs::exists(p)) }", "std::fs"),
        ("macro_rules! m { () => { std::sync::Mutex::new(0) } }", "std::sync"),
        ("macro_rules! m { ($a:ident) => { $a::sync::Mutex } } type A = m!(std);", "std::sync"),
        ("macro_rules! m { ($a:ident) => { std::$a::Mutex } } type A = m!(sync);", "std::sync"),
        ("macro_rules! m { ($($a:ident)*) => { $($a)::* } } m!(core cell UnsafeCell);", "Cell"),
        ("macro_rules! m { ($($a:tt),*) => { $($a)* } } m!(std, ::, fs, ::, File);", "std::fs"),
        ("macro_rules! m { ($($a:tt)*) => { std $($a)* } } m!(::fs::File);", "std::fs"),
        ("macro_rules! m { ($a:path) => { use $a as s; } } m!(std); use s::fs;", "std::fs"),
        ("macro_rules! m { ($a:ident) => { use std as $a; } } m!(s); use s::fs;", "std::fs"),
        ("macro_rules! m { ($u:ident) => { $u std::{fs}; } } m!(use);", "std::fs"),
        ("macro_rules! m { ($a:ident::mem) => { $a::fs::File } } m!(std::mem);", "std::fs"),
        ("macro_rules! m { (use $a:ident;) => { $a::fs::File } } m!(use std;);", "std::fs"),
        ("macro_rules! m { ($a:ident) => { $a::fs::File } } use m as n; n!(std);", "std::fs"),
        ("macro_rules! m { ($a:ident) => { $crate::$a::f() } } m!(checks);", "crate::checks"),
        ("macro_rules! m { ($a:ident) => { $a::f() } } m!(kit);", "`kit`"),
        ("macro_rules! m { ($a:ident) => { $a!(\"x\") } } m!(include);", "include!"),
        ("macro_rules! m { ($a:ident) => { $a!(test) } } m!(cfg);", "builds apart"),
        ("macro_rules! m { ($a:meta) => { #[$a] fn f() {} } } m!(cfg(loom));", "builds apart"),
        ("macro_rules! m { ($a:meta) => { #[cfg($a)] fn f() {} } }", "builds apart"),
        ("macro_rules! m { ($a:meta) => { #[$a] fn f() {} } } m!(unsafe(no_mangle));", "linker"),
        ("macro_rules! m { ($a:tt) => { # $a fn f() {} } } m!([cfg(loom)]);", "builds apart"),
        ("macro_rules! m { ($a:tt) => { $a mut A: u8 = 0; } } m!(static);", "static"),
        ("macro_rules! m { ($a:tt $b:tt) => { $a x; } } m!(mod x {});", "another file"),
        ("macro_rules! m { ($a:ident) => { $a! n {} } } m!(macro_rules);", "each macro"),
        ("macro_rules! thread_local { () => {} } thread_local!(static mut A: u8 = 0;);", "static"),
    ]);
}

#[test]
fn reaching_outside_is_refused() {
    assert_refused(&[
        ("include!(\"../solution.rs\");", "another file"),
        ("#[doc = core::include_str!(\"a\")] struct A;", "another file"),
        ("use std::prelude::v1::include_bytes as b;", "another file"),
        ("#[path = \"a.rs\"] mod a {}", "another file"),
        ("mod helpers;", "another file"),
        ("const A: &str = env!(\"HOME\");", "outside"),
        ("const A: Option<&str> = option_env!(\"HOME\");", "outside"),
        ("fn f() { std::env::args(); }", "outside"),
        ("use std::process; fn f() { process::exit(0) }", "outside"),
        ("use std::net::TcpStream;", "outside"),
        ("use std::os::fd::FromRawFd;", "outside"),
        ("use std::path::Path;", "outside"),
        ("use std::io; fn f() { io::stdin(); }", "outside"),
        ("use std::time::{Duration, Instant};", "clock"),
        ("fn f() { std::time::UNIX_EPOCH.elapsed(); }", "clock"),
        ("fn f() { core::arch::asm!(\"nop\") }", "core::arch"),
        ("unsafe extern \"C\" { fn exit(code: i32); }", "extern"),
        ("extern crate std as s;", "extern"),
        ("#[unsafe(export_name = \"malloc\")] fn f() {}", "linker"),
        ("#[cfg_attr(unix, unsafe(link_section = \".init_array\"))] static A: u8 = 0;", "linker"),
    ]);
}

#[test]
fn reaching_the_checks_is_refused() {
    assert_refused(&[
        ("use kit::model;", "belongs to the checks"),
        ("use ::kit as k;", "belongs to the checks"),
        ("fn f() { synclab_verdict::pass() }", "belongs to the checks"),
        ("const A: &str = crate::SOURCE;", "belongs to the checks"),
        ("use super::checks;", "belongs to the checks"),
        ("mod a { use self::super::super::common::*; }", "belongs to the checks"),
        ("use crate as root; use root::kit;", "belongs to the checks"),
        ("use super::*; fn f() { common::f() }", "belongs to the checks"),
        ("#[macro_export] macro_rules! assert { () => {} }", "into the checks"),
        ("#![macro_use]", "into the checks"),
        ("#[global_allocator] static A: u8 = 0;", "the checks need"),
        ("use std::alloc::System;", "leak"),
        ("fn f() { std::panic::set_hook(h) }", "panic hook"),
    ]);
}

#[test]
fn telling_the_builds_apart_is_refused() {
    assert_refused(&[
        ("#[cfg(not(test))] fn f() {}", "builds apart"),
        ("#[cfg(any(test, unix))] fn f() {}", "builds apart"),
        ("#[cfg(feature = \"model\")] fn f() {}", "builds apart"),
        ("const A: bool = cfg!(test);", "builds apart"),
        ("use cfg as c;", "builds apart"),
        ("cfg_select! { test => {} }", "builds apart"),
        ("#[cfg_attr(loom, repr(C))] struct A;", "builds apart"),
        ("#[cfg_attr(unix, cfg(loom))] struct A;", "builds apart"),
        ("fn f() { std::any::type_name::<A>(); }", "builds apart"),
        ("const A: &str = module_path!();", "builds apart"),
        ("m! { # #[cfg(test)] a; [cfg(test)] use std::fs; }", "std::fs"),
    ]);
}

#[test]
fn statics_that_can_change_are_refused() {
    let sources = [
        "static mut A: u8 = 0;",
        "fn f() { static NEXT: AtomicUsize = AtomicUsize::new(0); }",
        "static A: [Option<sys::atomic::AtomicU8>; 2] = a();",
        "struct Shared { inner: Inner } struct Inner(Cell<u8>); static A: Shared = a();",
        "enum Shared { No, Yes { cell: Pair<u8, Cell<u8>, u8> } } static A: &Shared = a();",
        "struct Pair<A, B>(A, B); struct S { p: Pair<u8, AtomicU8,> } static A: S = a();",
        "use std::cell::Cell as Option; static A: Option<u8> = a();",
        "use std::cell::Cell as T; static A: T<u8> = a();",
        "type Duration = AtomicU8; static A: Duration = a();",
        "static A: &dyn Counter = &B;",
        "static A: SpinLock<u8> = SpinLock::new(0);",
        "crate::sys::thread_local!(static A: u8 = { static mut B: u8 = 0; 0 });",
    ];
    assert_refused(&sources.map(|source| (source, "crate::sys::thread_local!")));
}

#[test]
fn an_item_that_is_not_parsed_hides_nothing() {
    let cases = [
        ("use std::{fs, mem};", "std::fs"),
        ("std::thread::park();", "std::thread"),
        ("include!(\"a\");", "another file"),
        ("#[path = \"a\"] mod a {}", "another file"),
        ("mod a;", "another file"),
        ("env!(\"A\");", "outside"),
        ("core::arch::asm!(\"\");", "core::arch"),
        ("extern \"C\" {}", "extern"),
        ("#[unsafe(no_mangle)] fn g() {}", "linker"),
        ("static A: Cell<u8> = a();", "static"),
    ];
    for obstacle in ["let let;".to_owned(), "!".repeat(5000) + "a;", "1".repeat(100_000) + ";"] {
        for (code, words) in cases {
            assert_refused(&[(&format!("fn f() {{ {obstacle} {code} }}"), words)]);
        }
    }
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    assert_eq!(screen("mutex", &"\n".repeat(256 << 10)), []);
    let message = "This file has 1024 KiB. A part may have at most 256.".to_owned();
    assert_eq!(screen("mutex", &"\n".repeat(1 << 20)), [Refusal { line: 1, message }]);
}

#[test]
fn absurd_source_is_refused_without_exhausting_the_screen() {
    let nested = format!("use {}a{};", "{".repeat(100_000), "}".repeat(100_000));
    let globs = "use std::*;".repeat(10_000) + "fn f() { thread::park() }";
    let statics = "static a: ".repeat(20_000);
    let chain: String = (0..100).map(|n| format!("use a{} as a{n};", n + 1)).collect();
    let chain = chain + "use std as a100; use a0::fs;";
    assert_refused(&[(&nested, "nest"), (&chain, "aliases")]);
    assert_refused(&[(&globs, "std::thread"), (&statics, "A static that can change")]);
}
