//! Block diagrams, against closed forms.

use crate::support::*;

#[test]
fn the_bridge_has_its_polynomial_and_its_mean_life() {
    let blocks = "law=exponential(rate=1) ; blocks={a: law, b: law, c: law, d: law, e: law} ; time=0.3 ; p=exp(-time)";
    let edges = "edges=[{from: in, to: x, block: a}, {from: in, to: y, block: b}, {from: x, to: y, block: c}, {from: x, to: out, block: d}, {from: y, to: out, block: e}]";
    holds(
        "block-diagram",
        &format!("{blocks} ; {edges}"),
        "close(reliability, 2*p^2 + 2*p^3 - 5*p^4 + 2*p^5) and close(mttf, 49 / 60) and cut_set_count == 4",
    );
    holds(
        "block-diagram",
        "blocks={a: {failure_rate: 1e-9, repair_rate: 1}, b: {failure_rate: 1e-9, repair_rate: 1}} ; structure=parallel(a, b) ; time=inf",
        "close(probability, 1e-18, 1e-8)",
    );
    refused(
        "block-diagram",
        "blocks={a: {failure_rate: 1, repair_rate: 1}} ; structure=a ; time=1",
        "reliability",
        &["`a` is repaired"],
    );
}
