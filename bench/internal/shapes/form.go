package shapes

import (
	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/bench/internal/praxisapi"
	"github.com/praxis-go/praxis/bench/internal/workload"
	"github.com/praxis-go/praxis/resource"
)

// Form returns the order of 500 lines as a form and as JSON, and an app that takes both.
func Form() (asForm, asJSON workload.Workload, newApp func(Receipt) *app.App) {
	asForm = post("form500", workload.SampleOrderForm())
	asForm.ContentType = "application/x-www-form-urlencoded"
	asJSON = post("form500", string(workload.SampleOrder()))
	return asForm, asJSON, praxisApp[praxisapi.Order](resource.Accepts("application/json", asForm.ContentType))
}
