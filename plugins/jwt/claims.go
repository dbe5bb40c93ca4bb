package jwt

import (
	"encoding/json"
	"strings"

	"github.com/praxis-go/praxis/auth"
)

// claims is the Data of a token's subject.
type claims map[string]any

// Claim returns a claim of the subject's token, decoded as JSON into a T. It reports false if the claim
// is missing, null or no T, and for a nil subject or one of another scheme.
//
// Case matters in the name. Where no claim has the whole name, dots lead into objects, as in
// "realm_access.roles".
func Claim[T any](subject *auth.Subject, name string) (T, bool) {
	var zero, decoded T
	if subject == nil {
		return zero, false
	}
	all, _ := subject.Data.(claims)
	value := all.find(name)
	if typed, ok := value.(T); ok || value == nil {
		return typed, ok
	}
	if text, err := json.Marshal(value); err != nil || json.Unmarshal(text, &decoded) != nil {
		return zero, false
	}
	return decoded, true
}

func (all claims) find(name string) any {
	if value, ok := all[name]; ok {
		return value
	}
	for i := range len(name) {
		if name[i] != '.' {
			continue
		}
		if inner, ok := all[name[:i]].(map[string]any); ok {
			return claims(inner).find(name[i+1:])
		}
	}
	return nil
}

func (v *verifier) subject(all claims) *auth.Subject {
	s := &auth.Subject{Data: all, Roles: texts(all.find(v.RolesClaim))}
	if s.ID, _ = all["sub"].(string); s.ID == "" {
		s.ID, _ = all["client_id"].(string)
	}
	scopes := all["scope"]
	if v.ScopesClaim != "" {
		scopes = all.find(v.ScopesClaim)
	} else if scopes == nil {
		scopes = all["scp"]
	}
	if words, ok := scopes.(string); ok {
		s.Scopes = strings.Fields(words)
	} else {
		s.Scopes = texts(scopes)
	}
	return s
}

func texts(value any) (all []string) {
	if text, ok := value.(string); ok {
		return []string{text}
	}
	list, _ := value.([]any)
	for _, item := range list {
		if text, ok := item.(string); ok {
			all = append(all, text)
		}
	}
	return all
}
