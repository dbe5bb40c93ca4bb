// Package decl holds declarations as the public packages record them, for Build to read.
package decl

import (
	"regexp"
)

var plainName = regexp.MustCompile(`^[\pL\pN_-]+$`)

// ValidName reports whether name can name a stage, a resource, an action or a scheme.
func ValidName(name string) bool { return plainName.MatchString(name) }

// NameRule words what ValidName asks for.
const NameRule = "use letters, digits, _ and -"
