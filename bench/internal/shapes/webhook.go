package shapes

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/bench/internal/workload"
	"github.com/praxis-go/praxis/resource"
)

// Webhook returns an event of 20 kB from a code host, and an app that takes it as a json.RawMessage.
// The schema is a oneOf of 20 alternatives, of which the 18th matches. They share large objects through
// $ref, and differ in their action, in what they require, and in a constant inside the subject.
func Webhook() (workload.Workload, func(Receipt) *app.App) {
	defs := definitions{}
	user := defs.define("user",
		fields(word, "login node_id type"), fields(count, "id"), fields(flag, "site_admin"),
		links(link, "self avatar html followers repos events"), links(template, "following starred"))
	label := defs.define("label",
		fields(count, "id"), fields(word, "node_id name"), fields(flag, "default"), links(link, "self"), fields(sentence, "description"),
		fields(part{`{"type": "string", "pattern": "^[0-9a-f]{6}$"}`, `"d73a4a"`}, "color"))
	repository := defs.define("repository",
		fields(count, "id size stars watchers forks open_issues"), fields(word, "node_id name full_name default_branch"),
		fields(user, "owner"), fields(nullable(sentence), "description"), fields(null(word), "homepage language"),
		fields(flag, "private fork archived disabled has_issues has_projects has_wiki has_pages is_template allow_forking"),
		fields(moment, "created_at updated_at pushed_at"), fields(listOf(word, 3), "topics"), fields(enum("public", "private", "internal"), "visibility"),
		links(link, "self html clone forks teams hooks events tags languages stars contributors subscribers merges downloads deployments"),
		links(template, "keys collaborators assignees branches blobs refs trees statuses commits comments contents compare issues pulls labels releases"))
	milestone := defs.define("milestone",
		fields(count, "id number open_issues closed_issues"), fields(word, "title"), fields(user, "creator"), fields(state, "state"),
		fields(moment, "created_at updated_at"), fields(null(moment), "due_on closed_at"), links(link, "self html labels"))
	branch := defs.define("branch", fields(word, "label ref"), fields(commit, "sha"), fields(user, "user"), fields(repository, "repo"))
	thread := object(
		fields(count, "id number comments"), fields(word, "node_id"), fields(sentence, "title"), fields(nullable(paragraph), "body"),
		fields(state, "state"), fields(flag, "locked"), fields(user, "user"), fields(nullable(user), "assignee"), fields(listOf(user, 1), "assignees"),
		fields(listOf(label, 2), "labels"), fields(nullable(milestone), "milestone"), fields(moment, "created_at updated_at"),
		fields(nullable(moment), "closed_at"), links(link, "self html comments"))
	subjects := map[string]part{
		"issue":      defs.define("issue", thread, fields(null(word), "state_reason"), links(link, "events timeline")),
		"discussion": defs.define("discussion", thread, fields(label, "category"), fields(null(user), "answer_chosen_by")),
		"milestone":  milestone,
		"pull_request": defs.define("pull_request", thread,
			fields(branch, "head base"), fields(listOf(user, 1), "requested_reviewers"), fields(flag, "draft merged"),
			fields(nullable(commit), "merge_commit_sha"), fields(null(user), "merged_by"), fields(null(moment), "merged_at"),
			fields(count, "commits additions deletions changed_files"), links(link, "diff patch commits statuses")),
	}
	common := object(fields(repository, "repository"), fields(user, "sender"),
		fields(defs.define("organization", fields(word, "login node_id"), fields(count, "id"), fields(address, "billing_email"),
			links(link, "self repos events hooks avatar"), links(template, "members")), "organization"),
		fields(defs.define("installation", fields(count, "id"), fields(identifier, "delivery")), "installation"))
	envelope := defs.add("envelope", part{schema: common.schema(true)})

	var alternatives []string
	var body string
	for _, name := range []string{"issue", "discussion", "milestone", "pull_request"} {
		for _, action := range []string{"opened", "edited", "closed", "reopened", "deleted"} {
			narrowed := fmt.Sprintf(`{"allOf": [%s, {"type": "object", "properties": {"state": {"const": %q}}}]}`,
				subjects[name].schema, map[bool]string{false: "open", true: "closed"}[action == "closed"])
			own := object(fields(enum(action), "action"), fields(part{narrowed, subjects[name].value}, name))
			alternatives = append(alternatives,
				defs.add(name+"_"+action, part{schema: fmt.Sprintf(`{"allOf": [%s, %s]}`, envelope.schema, own.schema(true))}).schema)
			if name == "pull_request" && action == "closed" {
				body = object(own, common).value()
			}
		}
	}
	schema := fmt.Sprintf(`{"oneOf": [%s], "$defs": %s}`, strings.Join(alternatives, ","), marshal(defs))
	return post("webhook", compact(body)), praxisApp[json.RawMessage](resource.PayloadSchema(schema))
}
