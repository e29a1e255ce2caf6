//! Spans as the terms that `read_term/2` gives for its `subterm_positions` option.

use rustc_hash::FxHashMap;

use super::lexer::Lexer;
use crate::atom;
use crate::syntax::{Read, ReadOptions, Span, SpanNode, SpanTree};
use crate::term::{Atom, Cell, Heap};

enum Shape {
    Leaf,
    Compound(Vec<SpanNode>),
    List(Vec<SpanNode>, Option<SpanNode>),
}

/// The positions of what was read from `text`, counted in characters from `base`.
pub fn subterm_positions(heap: &mut Heap, read: &Read, text: &str, base: usize) -> Cell {
    let spans = &read.spans;
    let Some(root) = spans.root() else {
        return heap.variable();
    };
    let shapes = shapes(heap, spans, text, root, read.term);
    let starts: Vec<usize> = text.char_indices().map(|(offset, _)| offset).collect();
    let ends = |span: Span| {
        [span.start, span.end]
            .map(|offset| Cell::count(base + starts.partition_point(|at| *at < offset as usize)))
    };
    let mut built: FxHashMap<SpanNode, Cell> = FxHashMap::default();
    for (node, term, shape) in shapes.into_iter().rev() {
        let span = spans.span(node);
        let ([from, to], source) = (ends(span), &text[span.range()]);
        let list = |heap: &mut Heap, nodes: &[SpanNode]| {
            heap.list_with_tail(nodes.iter().map(|node| built[node]), Cell::NIL)
        };
        let mut position = match shape {
            Shape::Leaf if source.starts_with(['"', '`']) => {
                heap.compound(atom!("string_position"), &[from, to])
            }
            Shape::Leaf => heap.compound(Atom::MINUS, &[from, to]),
            Shape::List(items, tail) => {
                let (items, tail) = (
                    list(heap, &items),
                    tail.map_or(atom!("none").into(), |tail| built[&tail]),
                );
                heap.compound(atom!("list_position"), &[from, to, items, tail])
            }
            Shape::Compound(arguments)
                if term.is_functor(Atom::CURLY, 1) && source.starts_with('{') =>
            {
                heap.compound(
                    atom!("brace_term_position"),
                    &[from, to, built[&arguments[0]]],
                )
            }
            Shape::Compound(arguments) => {
                let [name_from, name_to] = ends(name_span(spans, text, span, &arguments));
                let arguments = list(heap, &arguments);
                heap.compound(
                    atom!("term_position"),
                    &[from, to, name_from, name_to, arguments],
                )
            }
        };
        for [from, to] in spans.parentheses(node).map(ends) {
            position = heap.compound(atom!("parentheses_term_position"), &[from, to, position]);
        }
        built.insert(node, position);
    }
    built[&root]
}

/// Where a compound's name or operator stands: first, or after its left operand.
fn name_span(spans: &SpanTree, text: &str, span: Span, arguments: &[SpanNode]) -> Span {
    let left = arguments
        .first()
        .map(|first| spans.extent(*first))
        .filter(|left| left.start == span.start);
    let start = left.map_or(span.start, |left| left.end) as usize;
    let name = Lexer::new(text, start, ReadOptions::default()).next_token(false);
    name.map_or(span, |name| name.1)
}

/// Every subterm with its shape, each before its parts.
fn shapes(
    heap: &Heap,
    spans: &SpanTree,
    text: &str,
    root: SpanNode,
    term: Cell,
) -> Vec<(SpanNode, Cell, Shape)> {
    let (mut shapes, mut pending) = (Vec::new(), vec![(root, term)]);
    while let Some((node, term)) = pending.pop() {
        let shape = shape(heap, spans, text, node, term, &mut pending);
        shapes.push((node, term, shape));
    }
    shapes
}

/// How a subterm was written. Its parts are added to `pending`.
fn shape(
    heap: &Heap,
    spans: &SpanTree,
    text: &str,
    mut node: SpanNode,
    mut term: Cell,
    pending: &mut Vec<(SpanNode, Cell)>,
) -> Shape {
    let source = |node| &text[spans.span(node).range()];
    if !term.is_compound() || spans.arguments(node).is_empty() && term.is_cons() {
        return Shape::Leaf;
    }
    if !(term.is_cons() && source(node).starts_with('[')) {
        pending.extend(spans.arguments(node).iter().copied().zip(heap.args(term)));
        return Shape::Compound(spans.arguments(node).to_vec());
    }
    let (end, mut items) = (spans.span(node).end, Vec::new());
    // The pairs of one list all end at its bracket; a tail after `|` ends before it.
    while let &[item, rest] = spans.arguments(node)
        && spans.span(node).end == end
    {
        items.push(item);
        pending.push((item, heap.arg(term, 0)));
        (node, term) = (rest, heap.arg(term, 1));
    }
    let tail = (source(node) != "]").then_some(node);
    pending.extend(tail.map(|tail| (tail, term)));
    Shape::List(items, tail)
}
