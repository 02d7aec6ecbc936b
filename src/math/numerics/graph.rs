//! Orders on directed graphs.

/// The nodes reached from `roots`, each after all of its `inputs`; or a cycle, with its first node
/// repeated last.
pub fn dependency_order(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    inputs: impl Fn(usize) -> Vec<usize>,
) -> Result<Vec<usize>, Vec<usize>> {
    // A node is open once it has been entered, and done once it has been left.
    let mut open = vec![false; count];
    let mut done = vec![false; count];
    let mut order = Vec::new();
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
                None => {
                    if let Some((node, _)) = path.pop() {
                        done[node] = true;
                        order.push(node);
                    }
                }
            }
            let Some((_, rest)) = path.last_mut() else {
                break;
            };
            next = rest.next();
        }
    }
    Ok(order)
}

/// A node on the path of a depth-first walk.
struct Frame {
    node: u32,
    /// How many of its edges have been followed.
    followed: u32,
    /// The height of the stack with this node on top.
    height: u32,
}

/// Calls `visit` on each strongly connected component among the nodes that are `inside`, after all
/// those that it leads to. This is Tarjan's algorithm (1972) without recursion.
pub fn components<'a, E>(
    count: usize,
    inside: impl Fn(usize) -> bool,
    successors: impl Fn(usize) -> &'a [u32],
    mut visit: impl FnMut(&mut [u32]) -> Result<(), E>,
) -> Result<(), E> {
    const UNSEEN: u32 = 0;
    const FINISHED: u32 = u32::MAX;
    // For a node on the stack, the least height that it is known to lead to.
    let mut low: Vec<u32> = (0..count)
        .map(|node| if inside(node) { UNSEEN } else { FINISHED })
        .collect();
    let mut stack: Vec<u32> = Vec::new();
    let mut path: Vec<Frame> = Vec::new();
    for root in (0..count).rev() {
        let mut entering = (low[root] == UNSEEN).then_some(root as u32);
        loop {
            if let Some(node) = entering.take() {
                stack.push(node);
                let height = stack.len() as u32;
                low[node as usize] = height;
                path.push(Frame {
                    node,
                    followed: 0,
                    height,
                });
            }
            let Some(frame) = path.last_mut() else {
                break;
            };
            let node = frame.node as usize;
            for &next in &successors(node)[frame.followed as usize..] {
                if low[next as usize] == UNSEEN {
                    // This edge is looked at again on the way back, when its end is known.
                    entering = Some(next);
                    break;
                }
                low[node] = low[node].min(low[next as usize]);
                frame.followed += 1;
            }
            if entering.is_none() {
                if low[node] == frame.height {
                    let first = frame.height as usize - 1;
                    visit(&mut stack[first..])?;
                    for member in stack.drain(first..) {
                        low[member as usize] = FINISHED;
                    }
                }
                path.pop();
            }
        }
    }
    Ok(())
}

/// Where `name` is among `names`. A new one is added at the end.
pub fn position_or_append<T: PartialEq>(names: &mut Vec<T>, name: T) -> usize {
    if let Some(position) = names.iter().position(|known| *known == name) {
        return position;
    }
    names.push(name);
    names.len() - 1
}
