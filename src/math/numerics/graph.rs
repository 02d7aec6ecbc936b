//! Orders on directed graphs.

/// The nodes reached from `roots`, each after all of its `inputs`; or a cycle, with its first node repeated last.
pub fn dependency_order(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    inputs: impl Fn(usize) -> Vec<usize>,
) -> Result<Vec<usize>, Vec<usize>> {
    let (mut open, mut done, mut order) = (vec![false; count], vec![false; count], Vec::new());
    for root in roots {
        let mut path = Vec::new();
        let mut next = Some(root);
        loop {
            match next {
                Some(node) if done[node] => {}
                Some(node) if open[node] => {
                    let cycle = path
                        .iter()
                        .map(|(node, _)| *node)
                        .skip_while(|&on_path| on_path != node);
                    return Err(cycle.chain([node]).collect());
                }
                Some(node) => {
                    open[node] = true;
                    path.push((node, inputs(node).into_iter()));
                }
                None => path.pop().into_iter().for_each(|(node, _)| {
                    done[node] = true;
                    order.push(node);
                }),
            }
            let Some((_, rest)) = path.last_mut() else {
                break;
            };
            next = rest.next();
        }
    }
    Ok(order)
}

/// Calls `visit` on each strongly connected component among the nodes that are `inside`, after all those that it
/// leads to. This is Tarjan's algorithm without recursion.
pub fn components<'a, E>(
    count: usize,
    inside: impl Fn(usize) -> bool,
    successors: impl Fn(usize) -> &'a [u32],
    mut visit: impl FnMut(&mut [u32]) -> Result<(), E>,
) -> Result<(), E> {
    const FINISHED: u32 = u32::MAX;
    let mut low: Vec<u32> = (0..count)
        .map(|node| if inside(node) { 0 } else { FINISHED })
        .collect();
    let (mut stack, mut path) = (Vec::<u32>::new(), Vec::<(u32, u32, u32)>::new());
    for root in (0..count).rev() {
        let mut entering = (low[root] == 0).then_some(root as u32);
        loop {
            if let Some(node) = entering.take() {
                stack.push(node);
                low[node as usize] = stack.len() as u32;
                path.push((node, 0, stack.len() as u32));
            }
            let Some((node, edge, height)) = path.last_mut() else {
                break;
            };
            let node = *node as usize;
            for &next in &successors(node)[*edge as usize..] {
                if low[next as usize] == 0 {
                    entering = Some(next);
                    break;
                }
                low[node] = low[node].min(low[next as usize]);
                *edge += 1;
            }
            if entering.is_none() {
                if low[node] == *height {
                    let first = *height as usize - 1;
                    visit(&mut stack[first..])?;
                    stack
                        .drain(first..)
                        .for_each(|member| low[member as usize] = FINISHED);
                }
                path.pop();
            }
        }
    }
    Ok(())
}
