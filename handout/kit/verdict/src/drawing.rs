//! Memory as it is drawn on a whiteboard: words with their names, and nodes with arrows.

use serde::{Deserialize, Serialize};

/// Memory at some moments of an execution, such as after each row of a timeline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Drawing {
    /// One for each moment.
    pub frames: Vec<Frame>,
}

/// What is different from the frame before.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Frame {
    /// Each shape that is new or has changed, with a number that it keeps from frame to frame.
    pub redrawn: Vec<(usize, Shape)>,
    /// The shape and the field of the latest access.
    pub used: Option<(usize, usize)>,
}

/// A node, or else one word or cell that lies in none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shape {
    /// The node's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    /// The words and cells in it.
    pub fields: Vec<Field>,
    /// The last call with an argument that made it or wrote a cell in it, such as `push(1)`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub made_in: Option<String>,
    /// The thread that has freed or dropped it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub freed_by: Option<String>,
    /// Each thread that has read a pointer to it in the call under way, and from which word.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub readers: Vec<(String, String)>,
}

/// An atomic word, a stand-in lock or a cell.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    /// What the code calls it.
    pub name: String,
    /// A word's newest value, a lock's holder, or who last wrote a cell. A pointer is a dot.
    pub value: String,
    /// The number of the shape that it points to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<usize>,
}
