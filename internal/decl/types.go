package decl

import (
	"reflect"

	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/diag"
)

// Type is a resource.Type.
type Type struct {
	Of reflect.Type
	// Aspect is what it says of the type. An app says each at most once.
	Aspect string
	Define func(*schema.Set) error
	Site   diag.Site
}
