package resource

import (
	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/diag"
)

// Since names the first of the app's versions that has the action. Two actions may share a name and a
// route if no version has both.
func Since(version string) Setting {
	site := diag.Caller()
	return setting(site, func(s *decl.Settings) { s.Since, s.Unversioned = decl.Bound{Version: version, Site: site}, false })
}

// Until names the last of the app's versions that has the action.
func Until(version string) Setting {
	site := diag.Caller()
	return setting(site, func(s *decl.Settings) { s.Until, s.Unversioned = decl.Bound{Version: version, Site: site}, false })
}

// Unversioned is for what stands beside the API, such as a health probe or a page. It answers whichever
// version a request names, or fails to name, and its replies name none.
func Unversioned() Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Since, s.Until, s.Unversioned = decl.Bound{}, decl.Bound{}, true })
}
