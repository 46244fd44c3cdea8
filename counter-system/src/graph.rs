//! Algorithms on graphs whose nodes are numbers. None recurses, so a long path is no danger.

/// A list of items for each node, all in one allocation.
#[derive(Clone, Debug)]
pub struct Adjacency<T> {
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self { bounds: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Adjacency<T> {
    /// Groups `pairs` by their node, which is below `nodes`. The items of a node keep their order.
    pub fn new(nodes: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut bounds = vec![0; nodes + 2];
        let mut items = Vec::new();
        for (node, item) in pairs.clone() {
            bounds[node + 2] += 1;
            items.push(item);
        }
        for node in 2..bounds.len() {
            bounds[node] += bounds[node - 1];
        }
        for (node, item) in pairs {
            items[bounds[node + 1] as usize] = item;
            bounds[node + 1] += 1;
        }
        bounds.pop();
        Self { bounds, items }
    }

    /// The items of one node.
    #[inline]
    pub fn of(&self, node: usize) -> &[T] {
        &self.items[self.bounds[node] as usize..self.bounds[node + 1] as usize]
    }
}

/// The number of each node's strongly connected component, by Tarjan's algorithm. An edge never
/// leads to a component with a greater number.
pub fn components<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let (mut component, mut order) = (vec![NONE; nodes], vec![NONE; nodes]);
    let (mut open, mut path) = (Vec::new(), Vec::new());
    let (mut visited, mut finished) = (0, 0);
    for root in 0..nodes {
        let mut fresh = (order[root] == NONE).then_some(root);
        loop {
            if let Some(node) = fresh.take() {
                order[node] = visited;
                path.push((node, visited, successors(node)));
                open.push(node);
                visited += 1;
            }
            let Some((node, low, rest)) = path.last_mut() else { break };
            match rest.next() {
                Some(next) if order[next] == NONE => fresh = Some(next),
                Some(next) if component[next] == NONE => *low = order[next].min(*low),
                Some(_) => {}
                None => {
                    let (node, low) = (*node, *low);
                    path.pop();
                    if low == order[node] {
                        while component[node] == NONE {
                            component[open.pop().unwrap_or(node)] = finished;
                        }
                        finished += 1;
                    } else if let Some((_, parent_low, _)) = path.last_mut() {
                        *parent_low = low.min(*parent_low);
                    }
                }
            }
        }
    }
    component
}

/// For each node, the fewest edges on a path to it from one of `sources`.
pub fn distances<I: Iterator<Item = usize>>(
    nodes: usize,
    sources: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<Option<u32>> {
    let mut distance = vec![None; nodes];
    let mut queue: std::collections::VecDeque<_> = sources.into_iter().map(|it| (it, 0)).collect();
    queue.iter().for_each(|&(source, _)| distance[source] = Some(0));
    while let Some((node, steps)) = queue.pop_front() {
        for next in successors(node) {
            if distance[next].is_none() {
                distance[next] = Some(steps + 1);
                queue.push_back((next, steps + 1));
            }
        }
    }
    distance
}
