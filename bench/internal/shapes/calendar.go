package shapes

import (
	"fmt"
	"time"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/calendar"
)

// calendarShape is an event with its attendees, from Python: times, enums, booleans and keys out of order.
func calendarShape() Shape {
	return Shape{
		Name:   "calendar",
		Praxis: praxisApp[event](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  spaced(calendarBody(2)),
		large:  spaced(calendarBody(100)),
	}
}

type event struct {
	CalendarID      string      `json:"calendar_id" jsonschema:"format=uuid"`
	Summary         string      `json:"summary" jsonschema:"minLength=1,maxLength=200"`
	Location        *string     `json:"location" jsonschema:"maxLength=200"`
	StartsAt        time.Time   `json:"starts_at"`
	EndsAt          time.Time   `json:"ends_at"`
	TimeZone        string      `json:"time_zone" jsonschema:"pattern=^[A-Za-z_]+/[A-Za-z_]+$"`
	AllDay          bool        `json:"all_day"`
	Visibility      string      `json:"visibility" jsonschema:"enum=default,enum=public,enum=private"`
	Recurrence      *recurrence `json:"recurrence"`
	ReminderMinutes []int       `json:"reminder_minutes" jsonschema:"maxItems=5,uniqueItems,minimum=0,maximum=40320"`
	Attendees       []attendee  `json:"attendees" jsonschema:"maxItems=300"`
}

type recurrence struct {
	Frequency  string      `json:"frequency" jsonschema:"enum=daily,enum=weekly,enum=monthly,enum=yearly"`
	Interval   int         `json:"interval" jsonschema:"minimum=1,maximum=99"`
	Weekdays   []string    `json:"weekdays" jsonschema:"uniqueItems,enum=MO,enum=TU,enum=WE,enum=TH,enum=FR,enum=SA,enum=SU"`
	Until      *time.Time  `json:"until"`
	Exceptions []time.Time `json:"exceptions" jsonschema:"maxItems=100"`
}

type attendee struct {
	Email          string     `json:"email" jsonschema:"format=email"`
	DisplayName    string     `json:"display_name,omitzero" jsonschema:"maxLength=100"`
	ResponseStatus string     `json:"response_status" jsonschema:"enum=needs_action,enum=accepted,enum=tentative,enum=declined"`
	RespondedAt    *time.Time `json:"responded_at"`
	Optional       bool       `json:"optional"`
	Organizer      bool       `json:"organizer"`
}

func calendarBody(attendees int) string {
	return fmt.Sprintf(`{"summary": "Quarterly planning – all sites", "calendar_id": %q, "all_day": false, "starts_at": %q, "ends_at": %q,
		"time_zone": "Europe/Berlin", "location": "Room 4, second floor", "attendees": %s, "reminder_minutes": [10, 60, 1440],
		"recurrence": {"frequency": "weekly", "weekdays": ["MO", "TH"], "interval": 2, "until": null, "exceptions": %s},
		"visibility": "default"}`,
		id(0), instant(2), instant(5), list(attendees, func(i int) string {
			if i%3 == 1 {
				return fmt.Sprintf(`{"email": %q, "optional": true, "organizer": false, "response_status": "needs_action", "responded_at": null}`, email(i))
			}
			return fmt.Sprintf(`{"display_name": %q, "email": %q, "organizer": %t, "optional": false, "responded_at": %q, "response_status": %q}`,
				team(i), email(i), i == 0, instant(i/2), pick(i, "accepted", "accepted", "declined", "tentative"))
		}), list(attendees/5, func(i int) string { return `"` + instant(i*280) + `"` }))
}
