package scan

// Step is one level of the way to a value.
type Step struct {
	// Name is what stands between the quotes of a member's name.
	Name string
	// Item is the position in an array, or -1 in an object.
	Item int
}

// Walker finds the way to offsets in a text, which spares a reader all bookkeeping while nothing is
// wrong. The zero value is at the start.
type Walker struct {
	path   []Step
	at     int
	isName bool
}

// Reset goes back to the start.
func (w *Walker) Reset() {
	clear(w.path[:cap(w.path)])
	*w = Walker{path: w.path[:0]}
}

// To returns the way to the value that starts at offset, which is not before the last one asked for.
// The text has to be well formed that far.
func (w *Walker) To(text string, offset int) []Step {
	for ; w.at < offset; w.at++ {
		switch last := len(w.path) - 1; text[w.at] {
		case '"':
			end, _ := StringEnd(text, w.at)
			if end == Bad {
				return w.path
			}
			if w.isName {
				w.path[last].Name, w.isName = text[w.at+1:end-1], false
			}
			w.at = end - 1
		case '[':
			w.path = append(w.path, Step{})
		case '{':
			w.path, w.isName = append(w.path, Step{Item: -1}), true
		case ']', '}':
			w.path, w.isName = w.path[:last], false
		case ',':
			if w.isName = w.path[last].Item < 0; !w.isName {
				w.path[last].Item++
			}
		}
	}
	return w.path
}
