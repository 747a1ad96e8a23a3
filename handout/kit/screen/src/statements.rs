//! The statements that `synclab questions` may remove, or swap with their neighbours.

use crate::outline::words;
use crate::tokens;
use std::ops::Range;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Stmt};

/// Statements, by their bytes. Only the compiler can tell for sure that a change leaves valid code.
#[derive(Default)]
pub struct Found {
    /// Those that are run only for their effect.
    pub removable: Vec<Range<usize>>,
    /// Neighbours of which the second uses no name that the first binds.
    pub swappable: Vec<[Range<usize>; 2]>,
}

/// Those of `source`.
pub fn find(source: &str) -> Found {
    let mut found = Found::default();
    tokens::visit(source, &mut found);
    found
}

impl Visit<'_> for Found {
    fn visit_block(&mut self, block: &syn::Block) {
        let bytes = |statement: &Stmt| statement.span().byte_range();
        self.removable.extend(block.stmts.iter().filter(|it| is_an_effect(it)).map(bytes));
        for pair in block.stmts.windows(2).filter(|pair| can_swap(&pair[0], &pair[1])) {
            self.swappable.push([bytes(&pair[0]), bytes(&pair[1])]);
        }
        visit::visit_block(self, block);
    }
}

fn is_an_effect(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(Expr::If(it), _) => it.else_branch.is_none(),
        Stmt::Expr(Expr::While(_) | Expr::ForLoop(_), _) => true,
        Stmt::Expr(Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _) => false,
        Stmt::Expr(_, semicolon) => semicolon.is_some(),
        _ => false,
    }
}

fn can_swap(first: &Stmt, second: &Stmt) -> bool {
    let can_move = is_an_effect(second) || matches!(second, Stmt::Local(_));
    let is_used = |(name, _): &(String, String)| words(second).iter().any(|it| it.0 == *name);
    can_move
        && match first {
            Stmt::Local(binding) => !words(&binding.pat).iter().any(is_used),
            _ => is_an_effect(first),
        }
}
