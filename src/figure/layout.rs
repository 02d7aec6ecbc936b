//! Places the nodes of a graph in layers, after Sugiyama, Tagawa and Toda (1981).

/// Each node's distance from the first node that reaches it.
pub fn breadth_first_layers(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut layers = vec![usize::MAX; count];
    for root in 0..count {
        let mut frontier = if layers[root] == usize::MAX {
            vec![root]
        } else {
            continue;
        };
        layers[root] = 0;
        while !frontier.is_empty() {
            for from in std::mem::take(&mut frontier) {
                for &(_, to) in edges.iter().filter(|edge| edge.0 == from) {
                    if layers[to] == usize::MAX {
                        layers[to] = layers[from] + 1;
                        frontier.push(to);
                    }
                }
            }
        }
    }
    layers
}

/// Each node's position along its layer, given the room that it needs there.
///
/// Sweeps run back and forth. In each, a layer is sorted by the mean position of its neighbours on one side, and its
/// nodes come as close to those means as their room allows.
pub fn positions(layers: &[usize], room: &[f64], edges: &[(usize, usize)]) -> Vec<f64> {
    let depth = layers.iter().max().map_or(0, |deepest| deepest + 1);
    let mut neighbours = vec![Vec::new(); layers.len()];
    for &(from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut position = vec![0.0f64; layers.len()];
    for sweep in 0..10 {
        let forward = sweep % 2 == 0;
        for layer in (0..depth).map(|step| if forward { step } else { depth - 1 - step }) {
            let wish = |node: usize| {
                let side = neighbours[node]
                    .iter()
                    .filter(|&&other| layers[other] != layer && (layers[other] < layer) == forward);
                let (sum, count) = side.fold((0.0, 0.0), |(sum, count), &other| {
                    (sum + position[other], count + 1.0)
                });
                (
                    if count > 0.0 {
                        sum / count
                    } else {
                        position[node]
                    },
                    node,
                )
            };
            let mut wishes: Vec<_> = (0..layers.len())
                .filter(|&node| layers[node] == layer)
                .map(wish)
                .collect();
            wishes.sort_by(|a, b| {
                a.0.total_cmp(&b.0)
                    .then(position[a.1].total_cmp(&position[b.1]))
            });
            spread(&wishes, room, &mut position);
        }
    }
    position
}

/// The positions nearest to the wishes that keep the nodes apart: isotonic regression, by pooling neighbours.
fn spread(wishes: &[(f64, usize)], room: &[f64], position: &mut [f64]) {
    let (mut offsets, mut taken, mut pools) = (Vec::new(), 0.0, Vec::<(f64, f64)>::new());
    for &(wish, node) in wishes {
        offsets.push(taken + room[node] / 2.0);
        let mut pool = (wish - taken - room[node] / 2.0, 1.0);
        taken += room[node];
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 > pool.0 / pool.1) {
            pool = (pool.0 + last.0, pool.1 + last.1);
        }
        pools.push(pool);
    }
    let shifts = pools
        .iter()
        .flat_map(|&(sum, count)| std::iter::repeat_n(sum / count, count as usize));
    wishes
        .iter()
        .zip(offsets)
        .zip(shifts)
        .for_each(|((&(_, node), offset), shift)| position[node] = offset + shift);
}
