//! The strongly connected components of a graph, by Tarjan's method without recursion.

/// A graph, and buffers that outlive it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Components {
    targets: Vec<usize>,
    /// By node: its edges that have not been followed.
    edges: Vec<std::ops::Range<usize>>,
    /// By node: 0 until it is visited, then its low link, then the label of its component.
    labels: Vec<usize>,
    /// The nodes being visited, each with the number of its visit.
    path: Vec<(usize, usize)>,
    unassigned: Vec<usize>,
}

impl Components {
    pub fn clear(&mut self) {
        self.targets.clear();
        self.edges.clear();
    }

    /// Adds the next node, with the nodes that its edges lead to.
    pub fn add_node(&mut self, targets: impl Iterator<Item = usize>) {
        let first = self.targets.len();
        self.targets.extend(targets);
        self.edges.push(first..self.targets.len());
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// Uses up the graph, and gives equal labels to the nodes of each component.
    ///
    /// The last node must reach all others.
    pub fn label(&mut self) -> &[usize] {
        let Self { targets, edges, labels, path, unassigned } = self;
        labels.clear();
        labels.resize(edges.len(), 0);
        let (mut visits, mut next) = (0, edges.len().checked_sub(1));
        loop {
            if let Some(node) = next.take() {
                visits += 1;
                labels[node] = visits;
                path.push((node, visits));
                unassigned.push(node);
            }
            let Some(&(node, visit)) = path.last() else { return labels };
            if let Some(edge) = edges[node].next() {
                match labels[targets[edge]] {
                    0 => next = Some(targets[edge]),
                    label => labels[node] = labels[node].min(label),
                }
                continue;
            }
            path.pop();
            if labels[node] == visit {
                // Labels lie above all visits, so a finished component lowers no low link.
                let first = unassigned.iter().rposition(|&other| other == node).unwrap_or(0);
                unassigned.drain(first..).for_each(|other| labels[other] = edges.len() + visit);
            } else if let Some(&(parent, _)) = path.last() {
                labels[parent] = labels[parent].min(labels[node]);
            }
        }
    }
}
