openapi: 3.0.3
info:
  title: Transecta
  description: Abundance, density maps and simulation studies from transect surveys.
  version: 1.2.0
paths:
  /:
    get:
      tags:
      - Service
      summary: Landing Page
      description: Links to everything else; for a browser, or with `f=html`, the web page.
      operationId: landing_page
      parameters:
      - name: f
        in: query
        required: false
        schema:
          type: string
          nullable: true
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: &id001 {}
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LandingPage'
            text/html: {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /conformance:
    get:
      tags:
      - Service
      summary: Conformance
      description: The OGC conformance classes that the service meets.
      operationId: conformance
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Conformance'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
      parameters:
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
  /openapi.json:
    get:
      tags:
      - Service
      summary: Api Definition
      description: This definition.
      operationId: api_definition
      responses:
        '200':
          description: Successful Response
          content:
            application/vnd.oai.openapi+json;version=3.0:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
      parameters:
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
  /base-map:
    get:
      tags:
      - Service
      summary: Base Map
      description: The tile server, if the operator has set one, and the credits that a map owes.
      operationId: base_map
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BaseMap'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /base-map/coastlines:
    get:
      tags:
      - Service
      summary: Coastlines
      description: 'Features whose `kind` is `land`, `lake`, `shore` or `border`, in the order of drawing.


        A wide box is coarser. Its east may run past 180, as in 190. Without a box, the reply is the whole world.'
      operationId: coastlines
      parameters:
      - name: bbox
        in: query
        required: false
        schema:
          type: array
          minItems: 4
          maxItems: 6
          not:
            minItems: 5
            maxItems: 5
          items:
            type: number
        description: west,south,east,north in degrees, or in plot coordinates where the collection is in those.
        style: form
        explode: false
      responses:
        '200':
          description: Successful Response
          content:
            application/geo+json:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /session:
    get:
      tags:
      - Access
      summary: Describe Session
      description: Who is calling, with their workspaces and roles. Someone who sends no key or token has none.
      operationId: describe_session
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /workspace:
    get:
      tags:
      - Access
      summary: Describe Workspace
      description: Who and where the caller is, and the workspace's rule for reviews.
      operationId: describe_workspace
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Workspace'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    patch:
      tags:
      - Access
      summary: Change Workspace
      description: Require independent review, or stop requiring it. The audit log records either.
      operationId: change_workspace
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WorkspaceRules'
        required: true
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Workspace'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /keys:
    get:
      tags:
      - Access
      summary: List Keys
      description: The workspace's API keys, without their secrets.
      operationId: list_keys
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/KeyList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Access
      summary: Create Key
      description: Make a key for a program. For the rule of independent review, it counts as the admin who made it.
      operationId: create_key
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/KeyRequest'
        required: true
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NewKey'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /keys/{keyID}:
    delete:
      tags:
      - Access
      summary: Revoke Key
      description: End a key, at once. It stays in the list.
      operationId: revoke_key
      parameters:
      - name: keyID
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Successful Response
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /audit:
    get:
      tags:
      - Access
      summary: Audit Log
      description: Who uploaded, ran, changed, reviewed, published and deleted what. No entry can be changed or removed.
      operationId: audit_log
      parameters:
      - name: person
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: A name, an identity or the id of a key.
      - name: action
        in: query
        required: false
        schema:
          enum:
          - upload
          - create
          - run
          - cancel
          - change
          - comment
          - approve
          - reject
          - publish
          - withdraw
          - supersede
          - delete
          - revoke
          - null
          type: string
          nullable: true
      - name: kind
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: The kind of thing, such as `survey` or `edition`.
      - name: subject
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: The id of the thing.
      - name: datetime
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: An RFC 3339 time, or start/end with `..` for an open end.
        style: form
        explode: false
      - name: before
        in: query
        required: false
        schema:
          type: integer
          maximum: 2147483647
          minimum: 0
          nullable: true
        description: Only entries with a lower number.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: f
        in: query
        required: false
        schema:
          enum:
          - json
          - csv
          type: string
          default: json
        description: '`csv` gives all entries, whatever the limit.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AuditLog'
            text/csv: {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /surveys:
    post:
      tags:
      - Surveys
      summary: Upload Survey
      description: Read and store the files. If they have problems, the reply lists them all and nothing is stored.
      operationId: upload_survey
      parameters:
      - name: dry_run
        in: query
        required: false
        schema:
          type: boolean
          default: false
        description: Read the files and report all their problems, but store nothing.
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SurveyDescription'
        '200':
          description: A dry run found no problem.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SurveyDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required:
              - observations
              properties:
                observations:
                  type: string
                  format: binary
                transects:
                  type: string
                  format: binary
                region:
                  type: string
                  format: binary
                triggers:
                  type: string
                  format: binary
                signs:
                  type: string
                  format: binary
                trials:
                  type: string
                  format: binary
                options:
                  example:
                    transect_type: line
                    units:
                      distance: m
                      effort: km
                      area: km2
                  allOf:
                  - $ref: '#/components/schemas/SurveyOptions'
            encoding:
              options:
                contentType: application/json
    get:
      tags:
      - Surveys
      summary: List Surveys
      description: Those of the workspace, newest first.
      operationId: list_surveys
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SurveyList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /surveys/{id}:
    get:
      tags:
      - Surveys
      summary: Describe Survey
      description: 'How it was read: counts, columns, units and warnings.'
      operationId: describe_survey
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SurveyDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    patch:
      tags:
      - Surveys
      summary: Rename Survey
      description: Give it another name. The reports of finished jobs keep the one that it had when they ran.
      operationId: rename_survey
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SurveyDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/UploadLabel'
    delete:
      tags:
      - Surveys
      summary: Delete Survey
      description: Delete it with its collections; 409 if an unfinished job, a later version or a published edition needs
        it.
      operationId: delete_survey
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Successful Response
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /surveys/{id}/files/{field}:
    get:
      tags:
      - Surveys
      summary: Download Survey File
      description: 'A file exactly as it was uploaded, by its form field.


        One that was appended to or corrected comes as a zip of its parts and corrections, which can be uploaded again.'
      operationId: download_survey_file
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: field
        in: path
        required: true
        schema:
          type: string
      - name: part
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: One of the files that a version of a survey is made of, by name.
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        '206':
          description: The part that the Range header asks for.
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        '304':
          description: The file still has the ETag that If-None-Match names.
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /layers:
    post:
      tags:
      - Layers
      summary: Upload Layer
      description: Read and store the files. If they have problems, the reply lists them all and nothing is stored.
      operationId: upload_layer
      parameters:
      - name: dry_run
        in: query
        required: false
        schema:
          type: boolean
          default: false
        description: Read the files and report all their problems, but store nothing.
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LayerDescription'
        '200':
          description: A dry run found no problem.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LayerDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required:
              - file
              properties:
                file:
                  type: string
                  format: binary
                options:
                  example: {}
                  allOf:
                  - $ref: '#/components/schemas/LayerOptions'
            encoding:
              options:
                contentType: application/json
    get:
      tags:
      - Layers
      summary: List Layers
      description: Those of the workspace, newest first.
      operationId: list_layers
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LayerList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /layers/{id}:
    get:
      tags:
      - Layers
      summary: Describe Layer
      description: 'How it was read: counts, columns, units and warnings.'
      operationId: describe_layer
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LayerDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    patch:
      tags:
      - Layers
      summary: Rename Layer
      description: Give it another name. The reports of finished jobs keep the one that it had when they ran.
      operationId: rename_layer
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LayerDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/UploadLabel'
    delete:
      tags:
      - Layers
      summary: Delete Layer
      description: Delete it with its collections; 409 if an unfinished job, a later version or a published edition needs
        it.
      operationId: delete_layer
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Successful Response
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /layers/{id}/files/{field}:
    get:
      tags:
      - Layers
      summary: Download Layer File
      description: 'A file exactly as it was uploaded, by its form field.


        One that was appended to or corrected comes as a zip of its parts and corrections, which can be uploaded again.'
      operationId: download_layer_file
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: field
        in: path
        required: true
        schema:
          type: string
      - name: part
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: One of the files that a version of a survey is made of, by name.
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        '206':
          description: The part that the Range header asks for.
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        '304':
          description: The file still has the ETag that If-None-Match names.
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /surveys/{id}/versions:
    post:
      tags:
      - Surveys
      summary: Add Survey Version
      description: Append or replace files (a form), or correct cells (JSON). The change is made to the survey's newest version.
      operationId: add_survey_version
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: dry_run
        in: query
        required: false
        schema:
          type: boolean
          default: false
        description: Read the files and report all their problems, but store nothing.
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/VersionDescription'
        '200':
          description: A dry run found no problem.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/VersionDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required:
              - options
              properties:
                observations:
                  type: string
                  format: binary
                transects:
                  type: string
                  format: binary
                region:
                  type: string
                  format: binary
                triggers:
                  type: string
                  format: binary
                signs:
                  type: string
                  format: binary
                trials:
                  type: string
                  format: binary
                options:
                  example:
                    change: append
                    reason: The season of 2031
                  allOf:
                  - $ref: '#/components/schemas/VersionOptions'
            encoding:
              options:
                contentType: application/json
          application/json:
            schema:
              $ref: '#/components/schemas/Corrections'
    get:
      tags:
      - Surveys
      summary: List Survey Versions
      description: 'Every version: who made it, when and why, its files, and the rows that were added, removed and changed.'
      operationId: list_survey_versions
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/VersionList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /surveys/{id}/distances:
    get:
      tags:
      - Surveys
      summary: Survey Distances
      description: The distances of the sightings, whole or split by a column of the sightings, transects or strata.
      operationId: survey_distances
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: by
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: A column to split them by. Numbers are cut into thirds.
      - name: filter
        in: query
        required: false
        schema:
          type: string
          default: 'null'
        description: 'Which sightings to keep: a job''s `filter`, as JSON.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Distances'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /previews:
    post:
      tags:
      - Surveys
      summary: Preview File
      description: A file's columns and first rows, and the role that each column would get. Nothing is stored.
      operationId: preview_file
      parameters:
      - name: use
        in: query
        required: false
        schema:
          enum:
          - observations
          - transects
          - region
          - triggers
          - signs
          - trials
          - layer
          type: string
          default: observations
        description: What the file is for.
      - name: transect_type
        in: query
        required: false
        schema:
          enum:
          - line
          - point
          - plot
          - null
          type: string
          nullable: true
        description: With `plot`, the roles are those of counts.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Preview'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required:
              - file
              properties:
                file:
                  type: string
                  format: binary
                options:
                  example: {}
                  allOf:
                  - $ref: '#/components/schemas/FileOptions'
            encoding:
              options:
                contentType: application/json
  /processes:
    get:
      tags:
      - Processes
      summary: List Processes
      description: The analyses.
      operationId: list_processes
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProcessList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /processes/{processID}:
    get:
      tags:
      - Processes
      summary: Describe Process
      description: An analysis's inputs and outputs, with their schemas, units and a working example.
      operationId: describe_process
      parameters:
      - name: processID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProcessDescription'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /processes/{processID}/execution:
    post:
      tags:
      - Processes
      summary: Execute
      description: Check the inputs and queue a job. Unless told otherwise, wait a bounded time and reply with its results.
      operationId: execute
      parameters:
      - name: processID
        in: path
        required: true
        schema:
          type: string
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        type: object
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Execute'
  /examples/{processID}:
    get:
      tags:
      - Processes
      summary: Example
      description: 'A request file: `uploads`, `process` and `inputs`, in which `"$name"` stands for the id of that upload.'
      operationId: example
      parameters:
      - name: processID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                type: object
                additionalProperties: true
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /examples/{processID}/files/{name}:
    get:
      tags:
      - Processes
      summary: Example File
      description: One of the example's files, generated from a known truth.
      operationId: example_file
      parameters:
      - name: processID
        in: path
        required: true
        schema:
          type: string
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /jobs:
    get:
      tags:
      - Jobs
      summary: List Jobs
      description: The workspace's jobs, newest first.
      operationId: list_jobs
      parameters:
      - name: type
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          nullable: true
        description: Only these; repeat the parameter, or use commas.
      - name: processID
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          nullable: true
        description: Only these; repeat the parameter, or use commas.
      - name: status
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          nullable: true
        description: Only these; repeat the parameter, or use commas.
      - name: datetime
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: An RFC 3339 time, or start/end with `..` for an open end.
        style: form
        explode: false
      - name: minDuration
        in: query
        required: false
        schema:
          type: number
          nullable: true
        description: Seconds since the job started, up to its end.
      - name: maxDuration
        in: query
        required: false
        schema:
          type: number
          nullable: true
        description: Seconds since the job started, up to its end.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}:
    get:
      tags:
      - Jobs
      summary: Job Status
      description: Where a job stands, and why it failed if it did.
      operationId: job_status
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    patch:
      tags:
      - Jobs
      summary: Label Job
      description: Change a job's name or notes. One that is left out stays, and null or empty text removes it.
      operationId: label_job
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/JobLabel'
    delete:
      tags:
      - Jobs
      summary: Dismiss Job
      description: Cancel a job, or delete its results if it has finished.
      operationId: dismiss_job
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}/inputs:
    get:
      tags:
      - Jobs
      summary: Job Inputs
      description: The inputs with every default filled in. A job that failed or was dismissed has them too.
      operationId: job_inputs
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                type: object
                additionalProperties: true
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}/cancellation:
    post:
      tags:
      - Jobs
      summary: Cancel Job
      description: Cancel a job unless it has finished, in which case nothing changes. The reply's `status` says which it
        was.
      operationId: cancel_job
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}/publication:
    put:
      tags:
      - Jobs
      summary: Publish Job
      description: 'Let anyone read the result, except for the outputs that locate sightings, and list it in the catalogue.


        A field of the body that is left out stays as it was last sent.'
      operationId: publish_job
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PublicationDetails'
    delete:
      tags:
      - Jobs
      summary: Withdraw Job
      description: Close the result to outsiders again.
      operationId: withdraw_job
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    get:
      tags:
      - Jobs
      summary: Job Publication
      description: The fields that have been sent to publish it. What readers are told is its record in the catalogue.
      operationId: job_publication
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                type: object
                additionalProperties: true
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}/results:
    get:
      tags:
      - Jobs
      summary: Job Results
      description: The summary, and a link to each other output. 404 until the job has finished.
      operationId: job_results
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        type: object
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}/outputs:
    get:
      tags:
      - Jobs
      summary: List Outputs
      description: Every output besides the summary, whatever the execute request asked for.
      operationId: list_outputs
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                type: object
                additionalProperties:
                  $ref: '#/components/schemas/OutputLink'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /jobs/{jobID}/results/{output}:
    get:
      tags:
      - Jobs
      summary: Job Output
      description: 'One output, whole: a table, features, a figure, a file, the `summary`, the `report` or all the `tables`.


        The format may also follow the name, as in `grid.tif`. GeoTIFF and GeoPackage take a `Range` header.'
      operationId: job_output
      parameters:
      - name: jobID
        in: path
        required: true
        schema:
          type: string
      - name: output
        in: path
        required: true
        schema:
          type: string
      - name: f
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: One of the output's `formats`; by default the first.
      - name: bbox
        in: query
        required: false
        schema:
          type: array
          minItems: 4
          maxItems: 6
          not:
            minItems: 5
            maxItems: 5
          items:
            type: number
        description: west,south,east,north in degrees, or in plot coordinates where the collection is in those.
        style: form
        explode: false
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          nullable: true
        description: 'For GeoJSON: page it. By default all of it is streamed.'
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      - name: band
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: 'For a grid: the one band of a `tif`, or the column that `qml` or `gpkg` colours.'
      - name: named
        in: query
        required: false
        schema:
          type: boolean
          default: false
        description: Begin the file's name with the survey and the job.
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        '206':
          description: The part that the Range header asks for.
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        '304':
          description: The file still has the ETag that If-None-Match names.
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /runs:
    get:
      tags:
      - Jobs
      summary: List Runs
      description: The jobs that were not dismissed, newest first, each with its survey, truncation, model, AIC and estimate.
      operationId: list_runs
      parameters:
      - name: survey
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: Only the jobs that rest on the survey with this id.
      - name: of_edition
        in: query
        required: false
        schema:
          type: boolean
          nullable: true
        description: Only the jobs of editions, or only the others.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/RunList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /runs/comparison:
    get:
      tags:
      - Jobs
      summary: Compare Runs
      description: 'Jobs side by side. Their AICs are compared only where they fitted the same data.


        A job without a result is left out, with a warning.'
      operationId: compare_runs
      parameters:
      - name: jobIDs
        in: query
        required: true
        schema:
          type: string
        description: The ids of jobs, with commas between.
      - name: f
        in: query
        required: false
        schema:
          enum:
          - json
          - csv
          - svg
          - png
          type: string
          default: json
        description: The table, or the figure.
      responses:
        '200':
          description: Successful Response
          content:
            '*/*': {}
            application/json:
              schema:
                $ref: '#/components/schemas/Comparison'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /programmes:
    post:
      tags:
      - Programmes
      summary: Create Programme
      description: Store a named set of analyses on a survey. They are checked against the survey, and nothing is run yet.
      operationId: create_programme
      parameters:
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProgrammeDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ProgrammeRequest'
    get:
      tags:
      - Programmes
      summary: List Programmes
      description: The newest version of each of the workspace's programmes.
      operationId: list_programmes
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProgrammeList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /programmes/{id}:
    get:
      tags:
      - Programmes
      summary: Describe Programme
      description: One version of a programme.
      operationId: describe_programme
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProgrammeDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Programmes
      summary: Delete Programme
      description: Delete all its versions, with its editions and their results; 409 if one was reviewed or published.
      operationId: delete_programme
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Successful Response
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /programmes/{id}/versions:
    post:
      tags:
      - Programmes
      summary: Change Programme
      description: Store the whole programme anew, with a `reason`. Its earlier versions and editions stay as they are.
      operationId: change_programme
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProgrammeDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ProgrammeRequest'
    get:
      tags:
      - Programmes
      summary: List Programme Versions
      description: Every version, oldest first.
      operationId: list_programme_versions
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProgrammeList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /programmes/{id}/editions:
    post:
      tags:
      - Programmes
      summary: Start Edition
      description: Run every analysis of the programme's newest version on the survey's newest version.
      operationId: start_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EditionRequest'
    get:
      tags:
      - Programmes
      summary: List Editions
      description: The editions of every version of the programme, newest first.
      operationId: list_editions
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /editions/{id}:
    get:
      tags:
      - Programmes
      summary: Describe Edition
      description: Its status and its table. A published edition can be read without a key.
      operationId: describe_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Programmes
      summary: Delete Edition
      description: Delete it with its results; 409 once it has been reviewed or published.
      operationId: delete_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Successful Response
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /editions/{id}/cancellation:
    post:
      tags:
      - Programmes
      summary: Cancel Edition
      description: Stop the runs that have not finished. The others keep their results.
      operationId: cancel_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /editions/{id}/reruns:
    post:
      tags:
      - Programmes
      summary: Rerun Edition
      description: Do one run again, with other inputs if wanted, or every run that has no result.
      operationId: rerun_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RerunRequest'
  /editions/{id}/reviews:
    post:
      tags:
      - Programmes
      summary: Review Edition
      description: Add a comment, an approval or a rejection. A review is never changed or removed.
      operationId: review_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ReviewRequest'
  /editions/{id}/publication:
    put:
      tags:
      - Programmes
      summary: Publish Edition
      description: Let anyone read an approved edition. Its jobs and its data can then never be deleted.
      operationId: publish_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PublicationRequest'
    delete:
      tags:
      - Programmes
      summary: Withdraw Edition
      description: Withdraw a published edition. Outsiders then see only the reason, and the workspace keeps all of it.
      operationId: withdraw_edition
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: reason
        in: query
        required: true
        schema:
          type: string
          maxLength: 2000
          pattern: \S
        description: Why. Anyone can read it.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditionDocument'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /editions/{id}/report:
    get:
      tags:
      - Programmes
      summary: Edition Report
      description: 'One Word report: the table, and then a page for each species.'
      operationId: edition_report
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /editions/{id}/tables:
    get:
      tags:
      - Programmes
      summary: Edition Tables
      description: 'One Excel workbook: the table, every estimate of every run, and the warnings.'
      operationId: edition_tables
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /editions/{id}/archive:
    get:
      tags:
      - Programmes
      summary: Edition Archive
      description: An RO-Crate that `transecta reproduce` reruns. It holds the raw data, so it is for the workspace alone.
      operationId: edition_archive
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/catalogue:
    get:
      tags:
      - Catalogue
      summary: Describe Catalogue
      description: The catalogue's title and links.
      operationId: describe_catalogue
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Collection'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
      parameters:
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
  /collections/catalogue/items:
    get:
      tags:
      - Catalogue
      summary: Search Catalogue
      description: What every workspace has published, newest first, and at most 500 to a page. It is the same for every caller.
      operationId: search_catalogue
      parameters:
      - name: q
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          nullable: true
        description: Words that must all occur. Commas separate alternatives.
      - name: bbox
        in: query
        required: false
        schema:
          type: array
          minItems: 4
          maxItems: 6
          not:
            minItems: 5
            maxItems: 5
          items:
            type: number
        description: west,south,east,north in degrees, or in plot coordinates where the collection is in those.
        style: form
        explode: false
      - name: datetime
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: An RFC 3339 time, or start/end with `..` for an open end.
        style: form
        explode: false
      - name: type
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          nullable: true
        description: '`dataset` for results, `series` for editions.'
      - name: ids
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          nullable: true
        description: Only these; repeat the parameter, or use commas.
      - name: edition
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: Only this edition and its results.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      - name: f
        in: query
        required: false
        schema:
          enum:
          - json
          - geojson
          type: string
          default: json
        description: The reply is GeoJSON either way.
      responses:
        '200':
          description: Successful Response
          content:
            application/geo+json:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /collections/catalogue/items/{recordId}:
    get:
      tags:
      - Catalogue
      summary: Catalogue Record
      description: The record of one published job or edition, under the same id.
      operationId: catalogue_record
      parameters:
      - name: recordId
        in: path
        required: true
        schema:
          type: string
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
      responses:
        '200':
          description: Successful Response
          content:
            application/geo+json:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /programmes/{id}/latest/{value}:
    get:
      tags:
      - Catalogue
      summary: Latest Result
      description: A redirect to a species' result in the newest published edition that has one. The address never changes.
      operationId: latest_result
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: value
        in: path
        required: true
        schema:
          type: string
      - name: analysis
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: By default, the first that has what `view` asks for.
      - name: view
        in: query
        required: false
        schema:
          enum:
          - record
          - map
          - report
          - results
          type: string
          default: record
        description: Where to go.
      responses:
        '307':
          description: Successful Response
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections:
    get:
      tags:
      - Collections
      summary: List Collections
      description: 'The workspace''s collections, newest first; without a key, the published ones.


        The catalogue comes first, once something has been published with a title.'
      operationId: list_collections
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 100
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CollectionList'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}:
    get:
      tags:
      - Collections
      summary: Describe Collection
      description: A collection's title, extent and links.
      operationId: describe_collection
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Collection'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/schema:
    get:
      tags:
      - Collections
      summary: Collection Schema
      description: A JSON Schema of the features, from which GIS programs take the fields' types.
      operationId: collection_schema
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
      responses:
        '200':
          description: Successful Response
          content:
            application/schema+json:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/items:
    get:
      tags:
      - Collections
      summary: Collection Items
      description: 'A page of features as GeoJSON. They have no time, so any `datetime` matches them all.


        A property''s name is a parameter too, as in `stratum=North`.'
      operationId: collection_items
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: bbox
        in: query
        required: false
        schema:
          type: array
          minItems: 4
          maxItems: 6
          not:
            minItems: 5
            maxItems: 5
          items:
            type: number
        description: west,south,east,north in degrees, or in plot coordinates where the collection is in those.
        style: form
        explode: false
      - name: datetime
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: An RFC 3339 time, or start/end with `..` for an open end.
        style: form
        explode: false
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          minimum: 1
          maximum: 10000
          default: 1000
        description: The most entries in one reply. A value out of range is clamped, not refused.
        style: form
        explode: false
      - name: offset
        in: query
        required: false
        schema:
          type: integer
          default: 0
        description: How many entries to skip.
      - name: f
        in: query
        required: false
        schema:
          enum:
          - json
          - geojson
          type: string
          default: json
        description: The reply is GeoJSON either way.
      - name: crs
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: Only the collection's own coordinate system is accepted.
      - name: bbox-crs
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: Only the collection's own coordinate system is accepted.
      - name: filter
        in: query
        required: false
        schema:
          type: string
          maxLength: 2000
          nullable: true
        description: Comparisons joined by AND, such as `density > 2.5`.
      responses:
        '200':
          description: Successful Response
          content:
            application/geo+json:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/items/{featureId}:
    get:
      tags:
      - Collections
      summary: Collection Item
      description: One feature. Ids count from 1.
      operationId: collection_item
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: featureId
        in: path
        required: true
        schema:
          type: string
      - name: vendorSpecificParameters
        in: query
        description: Any other query parameter is ignored.
        schema:
          type: object
          additionalProperties: true
        style: form
        example: *id001
      responses:
        '200':
          description: Successful Response
          content:
            application/geo+json:
              schema:
                type: object
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/map/legend:
    get:
      tags:
      - Maps
      summary: Grid Legend
      description: The classes and colours of a grid's tiles. They are those of its QGIS style.
      operationId: grid_legend
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: band
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: The column to draw. By default it is the first that holds numbers.
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MapLegend'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/map/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}:
    get:
      tags:
      - Maps
      summary: Grid Tile
      description: A grid as a picture of 256 by 256 pixels, which is clear where there are no cells. The row comes first.
      operationId: grid_tile
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: tileMatrixSetId
        in: path
        required: true
        schema:
          enum:
          - WebMercatorQuad
          - Plot
          type: string
        description: '`Plot` is for data in plot coordinates.'
      - name: tileMatrix
        in: path
        required: true
        schema:
          type: integer
          maximum: 1099511627776
          minimum: -1099511627776
      - name: tileRow
        in: path
        required: true
        schema:
          type: integer
          maximum: 1099511627776
          minimum: -1099511627776
      - name: tileCol
        in: path
        required: true
        schema:
          type: integer
          maximum: 1099511627776
          minimum: -1099511627776
      - name: band
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: The column to draw. By default it is the first that holds numbers.
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/map/tiles:
    get:
      tags:
      - Maps
      summary: List Tile Sets
      description: A grid's sets of tiles. One in plot coordinates has none that the standard can describe.
      operationId: list_tile_sets
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                type: object
                additionalProperties: true
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/map/tiles/WebMercatorQuad:
    get:
      tags:
      - Maps
      summary: Describe Tile Set
      description: The extent of a grid's tiles, and the template of their addresses.
      operationId: describe_tile_set
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                type: object
                additionalProperties: true
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /collections/{collectionId}/map/view:
    get:
      tags:
      - Maps
      summary: Embedded Map
      description: A page with nothing but a published grid, as outsiders see it. Only the sites that are listed may frame
        it.
      operationId: embedded_map
      parameters:
      - name: collectionId
        in: path
        required: true
        schema:
          type: string
      - name: band
        in: query
        required: false
        schema:
          type: string
          nullable: true
        description: The column to draw. By default it is the first that holds numbers.
      responses:
        '200':
          description: Successful Response
          content:
            text/html: {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /layers/{id}/map/legend:
    get:
      tags:
      - Maps
      summary: Raster Legend
      description: The classes and colours of a raster layer's tiles.
      operationId: raster_legend
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MapLegend'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /layers/{id}/map/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}:
    get:
      tags:
      - Maps
      summary: Raster Tile
      description: A raster layer as a picture of 256 by 256 pixels, which is clear where it has no data.
      operationId: raster_tile
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: tileMatrixSetId
        in: path
        required: true
        schema:
          enum:
          - WebMercatorQuad
          - Plot
          type: string
        description: '`Plot` is for data in plot coordinates.'
      - name: tileMatrix
        in: path
        required: true
        schema:
          type: integer
          maximum: 1099511627776
          minimum: -1099511627776
      - name: tileRow
        in: path
        required: true
        schema:
          type: integer
          maximum: 1099511627776
          minimum: -1099511627776
      - name: tileCol
        in: path
        required: true
        schema:
          type: integer
          maximum: 1099511627776
          minimum: -1099511627776
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /health/live:
    get:
      tags:
      - Operations
      summary: Liveness
      description: 200 whenever the process answers.
      operationId: liveness
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /health/ready:
    get:
      tags:
      - Operations
      summary: Readiness
      description: 200 if the database answers and has room, and 503 if not.
      operationId: readiness
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      security: []
  /metrics:
    get:
      tags:
      - Operations
      summary: Metrics
      description: Prometheus metrics of the whole service. Any key may read them.
      operationId: metrics
      responses:
        '200':
          description: Successful Response
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            '*/*': {}
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
  /processes/abundance/execution:
    post:
      tags:
      - Processes
      summary: Abundance
      description: Fits and chooses a detection function for a line or point transect survey, and estimates the density and
        abundance of groups and individuals, by stratum and overall, with analytic or bootstrap intervals.
      operationId: execute_abundance
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/AbundanceSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/AbundanceInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                detection:
                  truncation: 250
                  candidates:
                  - key: half-normal
                    adjustment: cosine
                  - key: hazard-rate
                  - key: half-normal
                    covariates:
                    - log(size)
                bootstrap:
                  replicates: 999
                  seed: 1
              response: document
  /processes/adaptive-abundance/execution:
    post:
      tags:
      - Processes
      summary: Abundance from adaptive lines and points
      description: Estimates density and abundance from line transects on which the observer stopped for a point count where
        animals were dense, without the bias that pooling the two brings.
      operationId: execute_adaptive_abundance
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/AdaptiveAbundanceSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/AdaptiveAbundanceInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                layout: interrupted
                detection:
                  truncation: 60
                  candidates:
                  - key: half-normal
                  - key: hazard-rate
                point_detection:
                  truncation: 80
                  candidates:
                  - key: half-normal
                bootstrap:
                  replicates: 499
                  seed: 1
              response: document
  /processes/count-index/execution:
    post:
      tags:
      - Processes
      summary: Index from counts
      description: Gives yearly indices and a trend from sites that were not all counted every year, as TRIM does, with wider
        intervals that allow for the choice of sites and for good and bad years. Many species also get an indicator.
      operationId: execute_count_index
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/CountIndexSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/CountIndexInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                time: year
                by:
                - species
              response: document
  /processes/density-surface/execution:
    post:
      tags:
      - Processes
      summary: Density surface
      description: Models the counts on pieces of transect, or on plots, by covariates and, if asked, by a latent spatial
        field. Maps density with its error, and sets kriged, trend and design-based totals side by side, for strata and any
        polygons. With a time, it maps each time and where density changed.
      operationId: execute_density_surface
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/DensitySurfaceSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/DensitySurfaceInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                detection:
                  truncation: 500
                  candidates:
                  - key: half-normal
                    adjustment: none
                  - key: hazard-rate
                    adjustment: none
                segments:
                  length: 2000
                  equal: true
                covariates:
                - name: greenness
                  layer: $greenness
                  method: point
                - name: water
                  layer: $waterholes
                  method: distance
                correlation:
                  method: latent
                grid:
                  cell_size: 600
              response: document
  /processes/kriging/execution:
    post:
      tags:
      - Processes
      summary: Kriging
      description: A map of a quantity that was measured at points, with the standard error of every cell.
      operationId: execute_kriging
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/KrigingSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/KrigingInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                layer: $probes
                value: depth_cm
                transform: log
                covariates:
                - name: stream
                  layer: $stream
                  method: distance
                trend: stream
                variogram:
                  model: spherical
                  method: reml
                grid:
                  region: $bog
                  cell_size: 20
              response: document
  /processes/mark-correlation/execution:
    post:
      tags:
      - Processes
      summary: Mark correlation
      description: Whether neighbouring trees are smaller or larger than by chance, by distance and species.
      operationId: execute_mark_correlation
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/MarkCorrelationSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/MarkCorrelationInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                layer: $stand
                mark: dbh
                species: species
                window:
                - 0
                - 0
                - 100
                - 100
                half_width: 1.5
                crowns:
                  radii:
                  - crown_n
                  - crown_ne
                  - crown_e
                  - crown_se
                  - crown_s
                  - crown_sw
                  - crown_w
                  - crown_nw
                seed: 1
              response: document
  /processes/plot-abundance/execution:
    post:
      tags:
      - Processes
      summary: Abundance from plots
      description: Estimates totals and densities from counts on plots or strips that were searched whole, by stratum and
        zone. It corrects for sightability, gives ratios of classes, and can predict every plot by a spatial model.
      operationId: execute_plot_abundance
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/PlotAbundanceSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/PlotAbundanceInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                method: latent
                sightability:
                  formula: cover
                ratios:
                - name: calves per cow
                  numerator: calves
                  denominator: cows
              response: document
  /processes/power/execution:
    post:
      tags:
      - Processes
      summary: Power to detect a decline
      description: Plans a monitoring programme. From a pilot survey or an earlier trend it gives the chance of detecting
        a decline, by the number of years, transects and visits, and the least effort that makes this likely.
      operationId: execute_power
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/PowerSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/PowerInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $pilot
                detection:
                  truncation: 150
                decline:
                  percent: 30
                  years: 10
                years:
                - 5
                - 8
                - 10
                - 12
                - 15
                - 20
                year_cv: 0.06
              response: document
  /processes/seed-dispersal/execution:
    post:
      tags:
      - Processes
      summary: Seed dispersal
      description: How many seeds trees shed and how far they travel, from mapped trees and the counts in seed traps.
      operationId: execute_seed_dispersal
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/SeedDispersalSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/SeedDispersalInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                trees: $trees
                traps: $traps
                family: negative-binomial
                direction: true
              response: document
  /processes/simulation/execution:
    post:
      tags:
      - Processes
      summary: Simulation study
      description: Survey simulated populations many times, to learn the bias and precision that a design and an analysis
        give.
      operationId: execute_simulation
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/SimulationSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/SimulationInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                scenarios:
                - region:
                    bounds:
                    - 0
                    - 0
                    - 20000
                    - 15000
                    edges: plus
                  population:
                    process: gradient
                    size: 900
                    centre: 0.7
                    sd: 0.3
                  design:
                    type: line
                  detection:
                    key: half-normal
                    scale: 120
                    truncation: 250
                  analysis:
                    candidates:
                    - key: half-normal
                vary:
                  design.count:
                  - 8
                  - 16
                  design.placement:
                  - random
                  - systematic
                replicates: 1000
                seed: 1
              response: document
  /processes/site-abundance/execution:
    post:
      tags:
      - Processes
      summary: Abundance at sites
      description: Estimates abundance from point counts and other counts at sites, with one model of the animals that were
        missed. It uses distances, the minute of first detection, repeated visits, or any of them together.
      operationId: execute_site_abundance
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/SiteAbundanceSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/SiteAbundanceInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                formula: canopy
                removal:
                  formula: hour
                detection:
                  truncation: 100
                  candidates:
                  - key: half-normal
                grid:
                  layer: $cells
                fit_check:
                  replicates: 99
              response: document
  /processes/survey-design/execution:
    post:
      tags:
      - Processes
      summary: Survey design
      description: Lay lines, zigzags or points in a region, or draw a sample of plots, with the precision to expect.
      operationId: execute_survey_design
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/DesignSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/DesignInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                region:
                  layer: $reserve
                  stratum: block
                design:
                  type: line
                  angle: 10
                  strata:
                    Hills:
                      angle: 80
                truncation: 150
                pilot:
                  survey: $pilot
                target_cv: 0.12
                seed: 1
              response: document
  /processes/terrain-abundance/execution:
    post:
      tags:
      - Processes
      summary: Abundance in mountains
      description: Estimates density and abundance from transects on uneven ground, where animals are seen by slant distance,
        by integrating the detection function over an elevation model. The conventional estimate and the five of Afonso (2009)
        stand beside it.
      operationId: execute_terrain_abundance
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/TerrainAbundanceSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/TerrainAbundanceInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                terrain:
                  layer: $elevation
                  height_unit: m
                  eye_height: 1.6
                  line_of_sight: true
                detection:
                  truncation: 200
                  candidates:
                  - key: half-normal
                  - key: hazard-rate
                bootstrap:
                  replicates: 499
                  seed: 1
              response: document
  /processes/trend/execution:
    post:
      tags:
      - Processes
      summary: Trend
      description: Says whether a population is going up or down. From surveys at several times it gives each time's density,
        the change between times, and the yearly rate with good and bad years allowed for, by stratum and species.
      operationId: execute_trend
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/TrendSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/TrendInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                survey: $survey
                time: year
                detection:
                  truncation: 150
                threshold:
                  percent: 30
                  years: 10
              response: document
  /processes/variogram/execution:
    post:
      tags:
      - Processes
      summary: Variogram
      description: How far and how strongly measurements at points resemble each other, and the test of a trend.
      operationId: execute_variogram
      parameters:
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          default: ''
        description: '`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end.'
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          type: string
          maxLength: 255
          nullable: true
        description: Any unique text. The same request sent with it again creates nothing, and gives the first id.
      responses:
        '200':
          description: 'The results document; or with `response: raw`, the outputs themselves.'
          content:
            application/json:
              schema:
                type: object
                properties:
                  summary:
                    type: object
                    properties:
                      value:
                        $ref: '#/components/schemas/VariogramSummary'
                additionalProperties:
                  anyOf:
                  - $ref: '#/components/schemas/OutputLink'
                  - type: object
                    required:
                    - href
                    - type
                  - type: object
                    required:
                    - value
                    properties:
                      value: {}
            '*/*': {}
        '204':
          description: 'With `response: raw` and every output by reference: the links are in the Link header.'
        '201':
          description: The job was accepted, and has not been waited for or is not done.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobStatus'
        4XX:
          $ref: '#/components/responses/Problem'
        5XX:
          $ref: '#/components/responses/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              additionalProperties: false
              description: A request to run a process.
              properties:
                name:
                  maxLength: 200
                  type: string
                  description: A short name that tells the job from others.
                  nullable: true
                notes:
                  maxLength: 10000
                  type: string
                  description: Anything worth keeping with it, such as why these settings were chosen.
                  nullable: true
                inputs:
                  $ref: '#/components/schemas/VariogramInputs'
                outputs:
                  additionalProperties:
                    $ref: '#/components/schemas/OutputRequest'
                  description: The outputs wanted in the reply; by default all. The others are stored all the same.
                  type: object
                response:
                  enum:
                  - raw
                  - document
                  - null
                  type: string
                  description: By default `raw` if `outputs` names any, and otherwise `document`.
                  nullable: true
                subscriber:
                  nullable: true
                  allOf:
                  - $ref: '#/components/schemas/Subscriber'
              type: object
              required:
              - inputs
            example:
              inputs:
                layer: $cores
                value: nematodes
                transform: log
                trend: x + y
                group: season
                max_distance: 45
                bin_width: 3
              response: document
components:
  schemas:
    Activity:
      additionalProperties: false
      description: How much of the time animals can be seen by a camera.
      properties:
        species:
          type: string
          description: The species, where the times tell them apart.
          nullable: true
        n:
          description: The times of triggering that were used.
          type: integer
        level:
          description: The share of the whole day that an animal is active, if all are active at the daily peak.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        availability:
          description: The share of the surveyed hours that an animal is active. Density is divided by this.
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - species
      - n
      - level
      - availability
      type: object
    Analysis:
      properties:
        name:
          type: string
          maxLength: 200
          minLength: 1
        process:
          type: string
          maxLength: 200
          minLength: 1
        inputs:
          additionalProperties: true
          type: object
        each:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Each'
        overrides:
          additionalProperties:
            additionalProperties: true
            type: object
            nullable: true
          type: object
          maxProperties: 1000
      additionalProperties: false
      type: object
      required:
      - name
      - process
      description: One analysis of a programme.
    AuditEntry:
      properties:
        number:
          type: integer
          description: It rises with each entry. All workspaces share one count, so a workspace's numbers have gaps.
        created:
          type: string
          format: date-time
        person:
          type: string
          description: The name at the time; null in a service without keys or sign-in.
          nullable: true
        identity:
          type: string
          description: 'What stays when the name changes: the provider''s issuer and subject, or the id of the operator''s
            key.'
          nullable: true
        key:
          type: string
          description: The id of the API key that was used.
          nullable: true
        action:
          type: string
          enum:
          - upload
          - create
          - run
          - cancel
          - change
          - comment
          - approve
          - reject
          - publish
          - withdraw
          - supersede
          - delete
          - revoke
        kind:
          type: string
          description: '`survey`, `layer`, `job`, `programme`, `edition`, `key` or `workspace`.'
        subject:
          type: string
          description: The id of the thing.
        name:
          type: string
          description: What the thing was called at the time.
          nullable: true
        details:
          additionalProperties: true
          type: object
      type: object
      required:
      - number
      - created
      - person
      - identity
      - key
      - action
      - kind
      - subject
      - name
      - details
      description: One act.
    AuditLog:
      properties:
        entries:
          items:
            $ref: '#/components/schemas/AuditEntry'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - entries
      - links
      description: A page of the audit log, newest first.
    BaseMap:
      properties:
        tile_url:
          type: string
          description: The address of the operator's map tiles, with `{z}`, `{x}` and `{y}`; null if none is set.
          nullable: true
        tile_attribution:
          type: string
          description: The credit for those tiles, as plain text.
        coastline_attribution:
          type: string
          description: The credit for the coastlines.
        narrowest:
          type: number
          description: The least width in metres of a map on which the coastlines are true enough to draw.
      type: object
      required:
      - tile_url
      - tile_attribution
      - coastline_attribution
      - narrowest
      description: What a map may draw under its layers.
    ChangedCell:
      properties:
        file:
          type: string
        row:
          type: integer
        column:
          type: string
        before:
          type: string
          nullable: true
        after:
          type: string
          nullable: true
        visit:
          type: string
          description: In a survey of counts, the visit that a count belongs to, since one row may hold several.
          nullable: true
      type: object
      required:
      - file
      - row
      - column
      - before
      - after
      description: A cell that has another value.
    ChangedOption:
      properties:
        before: {}
        after: {}
      type: object
      required:
      - before
      - after
      description: An option with which the files are now read.
    Changes:
      properties:
        added:
          type: integer
          description: The sightings that were added. `removed` and `changed` count sightings too.
        removed:
          type: integer
        changed:
          type: integer
        sightings:
          $ref: '#/components/schemas/TableChanges'
        transects:
          $ref: '#/components/schemas/TableChanges'
        strata:
          $ref: '#/components/schemas/TableChanges'
        plots:
          description: In a survey of counts, the list of all plots, counted or not.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TableChanges'
        trials:
          description: In a survey of counts, the sightability trials, if both versions have some.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TableChanges'
        options:
          additionalProperties:
            $ref: '#/components/schemas/ChangedOption'
          type: object
      type: object
      required:
      - added
      - removed
      - changed
      - sightings
      - transects
      - strata
      - options
      description: How a version differs from the previous one.
    Collection:
      properties:
        id:
          type: string
        title:
          type: string
        description:
          type: string
        type:
          type: string
          enum:
          - Collection
          - null
          description: Only the catalogue has it, as OGC API - Records asks.
          nullable: true
        itemType:
          type: string
          enum:
          - feature
          - record
          default: feature
        extent:
          additionalProperties: true
          type: object
          nullable: true
        crs:
          items:
            type: string
          type: array
          description: 'Only for plot coordinates: OGC''s name for them. Without it, the system is CRS84.'
          nullable: true
        storageCrs:
          type: string
          nullable: true
        geometry_type:
          type: string
          nullable: true
        n_features:
          type: integer
        local:
          type: boolean
          description: Whether it is in plot coordinates rather than longitude and latitude.
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - id
      - title
      - description
      - n_features
      - local
      - links
      description: A set of features of one geometry type.
    CollectionList:
      properties:
        collections:
          items:
            $ref: '#/components/schemas/Collection'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - collections
      - links
      description: A page of collections.
    ComparedRun:
      properties:
        type:
          type: string
          default: process
          enum:
          - process
        jobID:
          type: string
        processID:
          type: string
        name:
          type: string
          description: What the analyst calls it. Like `notes`, it is shown only to the job's own workspace.
          nullable: true
        notes:
          type: string
          nullable: true
        status:
          type: string
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
        progress:
          type: integer
          description: Percent done.
        message:
          type: string
          description: The current step, or the reason for a failure.
        published:
          type: boolean
          description: Whether the result can be read without a key.
        finest_cell:
          type: number
          description: 'For a sensitive species: the side in metres of the smallest cell that outsiders see.'
          nullable: true
        created:
          type: string
          format: date-time
        started:
          type: string
          format: date-time
          nullable: true
        finished:
          type: string
          format: date-time
          nullable: true
        updated:
          type: string
          format: date-time
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
        survey:
          type: string
          description: The id of its survey.
          nullable: true
        survey_name:
          type: string
          nullable: true
        selection:
          additionalProperties: true
          type: object
          description: Its `filter` and `target`, where it has them.
          nullable: true
        detection:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunDetection'
        estimate:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunEstimate'
        grave_notices:
          items:
            $ref: '#/components/schemas/GraveNotice'
          type: array
          default: []
        label:
          type: string
          description: Its name, or its process, after its number in the comparison.
        data_set:
          type: integer
          description: Runs with the same number fitted the same distances in the same way. Only their scores can be compared.
          nullable: true
        delta:
          type: number
          description: Its score less the lowest of its data set; null where no other run is of that set.
          nullable: true
      type: object
      required:
      - jobID
      - processID
      - status
      - progress
      - message
      - published
      - created
      - updated
      - links
      - label
      description: A run among others.
    Comparison:
      properties:
        runs:
          items:
            $ref: '#/components/schemas/ComparedRun'
          type: array
        left_out:
          items:
            $ref: '#/components/schemas/Run'
          type: array
          description: The jobs that were asked for and have no result, as when it has been deleted.
        warnings:
          items:
            type: string
          type: array
      type: object
      required:
      - runs
      - left_out
      - warnings
      description: Runs in the order in which they were asked for.
    Conformance:
      properties:
        conformsTo:
          items:
            type: string
          type: array
      type: object
      required:
      - conformsTo
      description: The OGC conformance classes that the service meets.
    Decay:
      additionalProperties: false
      description: How long a sign lasts.
      properties:
        n:
          description: The marked signs that were used.
          type: integer
        mean_life:
          description: The mean number of days until a sign can no longer be recognised. Density is divided by this.
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - n
      - mean_life
      type: object
    DistanceGroup:
      properties:
        label:
          type: string
        distances:
          items:
            type: number
          type: array
          description: The different distances, in rising order. A band is given as its middle.
        counts:
          items:
            type: integer
          type: array
          description: The sightings at each.
        default_cutpoints:
          items:
            type: number
          type: array
          description: As for all the distances, but for a detection function of this group alone.
          nullable: true
      type: object
      required:
      - label
      - distances
      - counts
      description: The sightings of one class, or of one range of a number.
    Distances:
      properties:
        unit:
          type: string
        bands:
          items:
            type: number
          type: array
          description: The limits of the bands, where all distances were recorded in bands.
          nullable: true
        default_cutpoints:
          items:
            type: number
          type: array
          description: 'For cameras: the limits of the bins that a job uses unless it sets its own, from left truncation to
            right.'
          nullable: true
        default_left_truncation:
          type: number
          description: 'For cameras: the left truncation that a job still uses when it sets only `truncation`.'
          default: 0
        groups:
          items:
            $ref: '#/components/schemas/DistanceGroup'
          type: array
        columns:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          description: The columns that the distances can be split by, each with its values unless it has more than 50.
      type: object
      required:
      - unit
      - bands
      - groups
      - columns
      description: The recorded distances, in the survey's unit.
    Each:
      additionalProperties: false
      description: One run for each value of a column, such as each species.
      properties:
        column:
          description: The column of the sightings.
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
        min_sightings:
          default: 60
          description: 'The fewest sightings, after the analysis''s filter, with which a value gets a detection function of
            its own.

            In a survey of counts, it is the fewest animals with which a value is run.'
          minimum: 1
          type: integer
        rare:
          description: Lets the values with fewer sightings share a detection function. Without it they are left out.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RareValues'
      required:
      - column
      type: object
    EditionDocument:
      properties:
        id:
          type: string
        number:
          type: integer
          description: Its place among the programme's editions.
        status:
          type: string
          enum:
          - running
          - draft
          - approved
          - published
          - withdrawn
        cancelled:
          type: boolean
          description: Whether it is a draft that lacks results because it was cancelled.
        rejected:
          type: boolean
          description: Whether it is a draft whose results, as they are now, have been rejected.
        progress:
          type: integer
          description: Percent done.
        counts:
          additionalProperties:
            type: integer
          type: object
          description: How many of its runs have each status.
        programme:
          type: string
          description: The id of the version of the programme that it ran.
        name:
          type: string
          description: The programme's name.
        survey:
          type: string
          description: The id of the version of the survey that it ran on.
        survey_version:
          type: integer
          nullable: true
        newest_survey_version:
          type: integer
          description: If this is greater than `survey_version`, the survey has been changed since.
          nullable: true
        previous:
          type: string
          description: 'The edition that it is compared with: the last one that was neither cancelled nor withdrawn. Once
            it is

            published, that is the last one published before it.'
          nullable: true
        created:
          type: string
          format: date-time
        author:
          type: string
          nullable: true
        reason:
          type: string
          nullable: true
        publication:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Publication'
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
        previous_number:
          type: integer
          description: The number of the edition that it is compared with.
          nullable: true
        runs:
          items:
            $ref: '#/components/schemas/EditionRun'
          type: array
          description: Those that need a look come first.
        left_out:
          items:
            $ref: '#/components/schemas/LeftOut'
          type: array
        reviews:
          items:
            $ref: '#/components/schemas/Review'
          type: array
        events:
          items:
            $ref: '#/components/schemas/Event'
          type: array
        independent_review:
          type: boolean
          description: Whether it must be approved by someone who did not run it.
      type: object
      required:
      - id
      - number
      - status
      - cancelled
      - rejected
      - progress
      - counts
      - programme
      - name
      - survey
      - survey_version
      - newest_survey_version
      - previous
      - created
      - author
      - reason
      - publication
      - links
      - previous_number
      - runs
      - left_out
      - reviews
      - events
      - independent_review
      description: An edition. Outside its workspace it has no names, reviews or events, and once withdrawn no runs.
    EditionHead:
      properties:
        id:
          type: string
        number:
          type: integer
          description: Its place among the programme's editions.
        status:
          type: string
          enum:
          - running
          - draft
          - approved
          - published
          - withdrawn
        cancelled:
          type: boolean
          description: Whether it is a draft that lacks results because it was cancelled.
        rejected:
          type: boolean
          description: Whether it is a draft whose results, as they are now, have been rejected.
        progress:
          type: integer
          description: Percent done.
        counts:
          additionalProperties:
            type: integer
          type: object
          description: How many of its runs have each status.
        programme:
          type: string
          description: The id of the version of the programme that it ran.
        name:
          type: string
          description: The programme's name.
        survey:
          type: string
          description: The id of the version of the survey that it ran on.
        survey_version:
          type: integer
          nullable: true
        newest_survey_version:
          type: integer
          description: If this is greater than `survey_version`, the survey has been changed since.
          nullable: true
        previous:
          type: string
          description: 'The edition that it is compared with: the last one that was neither cancelled nor withdrawn. Once
            it is

            published, that is the last one published before it.'
          nullable: true
        created:
          type: string
          format: date-time
        author:
          type: string
          nullable: true
        reason:
          type: string
          nullable: true
        publication:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Publication'
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - id
      - number
      - status
      - cancelled
      - rejected
      - progress
      - counts
      - programme
      - name
      - survey
      - survey_version
      - newest_survey_version
      - previous
      - created
      - author
      - reason
      - publication
      - links
      description: An edition without its runs.
    EditionList:
      properties:
        editions:
          items:
            $ref: '#/components/schemas/EditionHead'
          type: array
      type: object
      required:
      - editions
      description: The editions of a programme, newest first.
    EditionRun:
      properties:
        analysis:
          type: string
        value:
          type: string
          description: The species or other value, where the analysis has a run for each.
          nullable: true
        jobID:
          type: string
        processID:
          type: string
        status:
          type: string
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
        message:
          type: string
          description: The job's current step, or the reason for its failure.
        sightings:
          type: integer
          description: The value's sightings, before any truncation; in a survey of counts, its animals.
          nullable: true
        shared_detection:
          type: boolean
          description: Whether it is a rare value that shares its detection function.
        estimate:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunFigure'
        trend:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunTrend'
        previous:
          description: The estimate of the previous edition.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunFigure'
        previous_trend:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunTrend'
        change:
          type: number
          description: The estimate over the previous one, where they are of the same quantity. 1 is no change.
          nullable: true
        changed:
          type: boolean
          description: Whether any of its estimates or intervals differs from the previous edition's. Null if either is lacking.
          nullable: true
        settings_changed:
          items:
            type: string
          type: array
          description: The inputs that differ from the previous edition's. A change may then come from them, and not from
            the data.
          default: []
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
          description: Its grave notices, or the reasons why it was refused.
          default: []
        attention:
          items:
            type: string
            enum:
            - no result
            - grave warning
            - verdict changed
            - outside last interval
            - declining
            - new
          type: array
          description: Why it needs a look.
          default: []
      type: object
      required:
      - analysis
      - value
      - jobID
      - processID
      - status
      - message
      - sightings
      - shared_detection
      description: One job of an edition, beside the same run of the previous edition.
    Ending:
      properties:
        reason:
          type: string
        created:
          type: string
          format: date-time
        edition:
          type: string
          description: The edition that supersedes it.
          nullable: true
      type: object
      required:
      - reason
      - created
      description: Why an edition no longer stands.
    Estimate:
      additionalProperties: false
      description: An estimate with its standard error and confidence interval. What cannot be computed is null.
      properties:
        estimate:
          description: The estimate.
          type: number
        se:
          type: number
          description: Its standard error.
          nullable: true
        cv:
          type: number
          description: The standard error as a fraction of the estimate.
          nullable: true
        lower:
          type: number
          description: The interval's lower end.
          nullable: true
        upper:
          type: number
          description: The interval's upper end.
          nullable: true
      required:
      - estimate
      type: object
    Event:
      properties:
        kind:
          type: string
          enum:
          - start
          - cancel
          - rerun
          - comment
          - approve
          - reject
          - publish
          - withdraw
          - supersede
        author:
          type: string
          description: The name of the key that did it. A service without keys does not know who it was.
          nullable: true
        created:
          type: string
          format: date-time
        text:
          type: string
          description: The reason, or the review's text.
          nullable: true
        details:
          additionalProperties: true
          type: object
      type: object
      required:
      - kind
      - author
      - created
      - text
      - details
      description: Something that was done with an edition.
    Fix:
      description: One change that would mend what a warning or a refusal reports.
      properties:
        title:
          description: The change in a few words, as on a button.
          type: string
        patch:
          additionalProperties: true
          description: A JSON merge patch (RFC 7396) of the upload's options or of the job's inputs.
          type: object
      required:
      - title
      - patch
      type: object
    GraveNotice:
      properties:
        code:
          type: string
        title:
          type: string
        subject:
          type: string
          nullable: true
        text:
          type: string
      type: object
      required:
      - code
      - title
      - text
      description: A warning that the result may be far out.
    Health:
      properties:
        status:
          type: string
          enum:
          - live
          - ready
        queue:
          type: string
          enum:
          - up
          - down
          - null
          description: With the queue down, jobs are still accepted, and run when it is back.
          nullable: true
      type: object
      required:
      - status
      description: The service's state.
    Histogram:
      properties:
        edges:
          items:
            type: number
          type: array
        counts:
          items:
            type: integer
          type: array
      type: object
      required:
      - edges
      - counts
      description: Counts between edges.
    InputDescription:
      properties:
        title:
          type: string
        description:
          type: string
        schema:
          additionalProperties: true
          type: object
          description: A JSON Schema. `x-reference` marks a string that is the id of a survey, a layer or a job.
        minOccurs:
          type: integer
        maxOccurs:
          type: integer
          default: 1
        x-common:
          type: boolean
          description: Whether most users set it.
        x-suggested:
          description: A value to start with, where that is a better choice than the default.
      type: object
      required:
      - title
      - description
      - schema
      - minOccurs
      - x-common
      description: An input.
    JobList:
      properties:
        jobs:
          items:
            $ref: '#/components/schemas/JobStatus'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - jobs
      - links
      description: A page of jobs.
    JobStatus:
      properties:
        type:
          type: string
          default: process
          enum:
          - process
        jobID:
          type: string
        processID:
          type: string
        name:
          type: string
          description: What the analyst calls it. Like `notes`, it is shown only to the job's own workspace.
          nullable: true
        notes:
          type: string
          nullable: true
        status:
          type: string
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
        progress:
          type: integer
          description: Percent done.
        message:
          type: string
          description: The current step, or the reason for a failure.
        published:
          type: boolean
          description: Whether the result can be read without a key.
        finest_cell:
          type: number
          description: 'For a sensitive species: the side in metres of the smallest cell that outsiders see.'
          nullable: true
        created:
          type: string
          format: date-time
        started:
          type: string
          format: date-time
          nullable: true
        finished:
          type: string
          format: date-time
          nullable: true
        updated:
          type: string
          format: date-time
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - jobID
      - processID
      - status
      - progress
      - message
      - published
      - created
      - updated
      - links
      description: Where a job stands.
    KeyDescription:
      properties:
        id:
          type: string
        name:
          type: string
        roles:
          items:
            type: string
            enum:
            - viewer
            - analyst
            - reviewer
            - admin
          type: array
        created:
          type: string
          format: date-time
        revoked:
          type: string
          format: date-time
          nullable: true
        maker:
          type: string
          description: The admin who made it; null if the operator did.
          nullable: true
      type: object
      required:
      - id
      - name
      - roles
      - created
      - revoked
      - maker
      description: An API key, without its secret.
    KeyList:
      properties:
        keys:
          items:
            $ref: '#/components/schemas/KeyDescription'
          type: array
      type: object
      required:
      - keys
      description: Every key that the workspace ever had, oldest first.
    LandingPage:
      properties:
        title:
          type: string
        description:
          type: string
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - title
      - description
      - links
      description: Where everything is.
    LayerDescription:
      properties:
        id:
          type: string
          nullable: true
        created:
          type: string
          format: date-time
          nullable: true
        name:
          type: string
        crs:
          type: string
          description: The name of the coordinate system that work is done in.
          nullable: true
        columns:
          additionalProperties:
            type: string
          type: object
          description: The header that each role was read from.
        fields:
          additionalProperties:
            type: string
          type: object
          description: The type of every column that an analysis can name.
        warnings:
          items:
            type: string
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
          description: The same warnings in the same order, each with its code, severity, field, subject and fix.
          default: []
        options:
          additionalProperties: true
          type: object
          description: The options that it was read with.
        files:
          items:
            $ref: '#/components/schemas/UploadedFile'
          type: array
        collections:
          items:
            type: string
          type: array
          description: Its parts that have geometry. Each is the collection `{id}-{part}`.
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
          default: []
        kind:
          type: string
          enum:
          - raster
          - points
          - lines
          - polygons
        n_features:
          type: integer
          nullable: true
        shape:
          items:
            type: integer
          type: array
          description: A raster's rows and columns.
          nullable: true
        unit:
          type: string
          description: The unit of a raster's values.
          nullable: true
      type: object
      required:
      - name
      - crs
      - columns
      - fields
      - warnings
      - options
      - files
      - collections
      - kind
      description: A layer as it was read.
    LayerList:
      properties:
        layers:
          items:
            $ref: '#/components/schemas/LayerDescription'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - layers
      - links
    LeftOut:
      properties:
        analysis:
          type: string
        value:
          type: string
          description: Empty for the sightings that have no value.
        sightings:
          type: integer
        reason:
          type: string
          enum:
          - too few sightings
          - left out by an override
          - no value
      type: object
      required:
      - analysis
      - value
      - sightings
      - reason
      description: A value that an analysis was not run for.
    Link:
      properties:
        href:
          type: string
        rel:
          type: string
        type:
          type: string
          default: application/json
        title:
          type: string
      type: object
      required:
      - href
      - rel
      description: A link to a related resource.
    MapClass:
      properties:
        label:
          type: string
        colour:
          type: string
        upper:
          type: number
          description: The greatest value in it. The last class has none, and neither has one of text.
          nullable: true
      type: object
      required:
      - label
      - colour
      description: One colour of a map.
    MapLegend:
      properties:
        title:
          type: string
        band:
          type: string
          description: The column that is drawn. A raster layer has none.
          nullable: true
        unit:
          type: string
          nullable: true
        classes:
          items:
            $ref: '#/components/schemas/MapClass'
          type: array
        bbox:
          items:
            type: number
          type: array
          description: West, south, east and north.
        local:
          type: boolean
          description: Whether it is in plot coordinates. Its tiles are then those of the set `Plot`.
      type: object
      required:
      - title
      - band
      - unit
      - classes
      - bbox
      - local
      description: What the colours of a map's tiles mean.
    Membership:
      properties:
        id:
          type: string
        roles:
          items:
            type: string
            enum:
            - viewer
            - analyst
            - reviewer
            - admin
          type: array
        rights:
          items:
            type: string
            enum:
            - read
            - analyse
            - comment
            - review
            - publish
            - audit
            - manage
          type: array
      type: object
      required:
      - id
      - roles
      - rights
      description: A workspace that the caller belongs to.
    NewKey:
      properties:
        id:
          type: string
        name:
          type: string
        roles:
          items:
            type: string
            enum:
            - viewer
            - analyst
            - reviewer
            - admin
          type: array
        created:
          type: string
          format: date-time
        revoked:
          type: string
          format: date-time
          nullable: true
        maker:
          type: string
          description: The admin who made it; null if the operator did.
          nullable: true
        key:
          type: string
          description: The secret. It cannot be shown again.
      type: object
      required:
      - id
      - name
      - roles
      - created
      - revoked
      - maker
      - key
      description: A key that was just made.
    NoticeDocument:
      description: A warning or a refusal, with what a program needs to act on it.
      properties:
        code:
          description: Its kind. This stays the same when the text is reworded.
          type: string
        severity:
          description: '`grave` if the result may be far out, `caution` if it needs checking, and `note` if it says what was
            done.'
          enum:
          - grave
          - caution
          - note
          type: string
        field:
          type: string
          description: 'What it concerns: `inputs.…` of the job, or `options.…` or the `files` of an upload.'
          nullable: true
        title:
          description: The matter in a few words.
          type: string
        text:
          description: The sentence in `warnings`.
          type: string
        subject:
          type: string
          description: The species, stratum, zone, time or file that it concerns. Null if it concerns the whole.
          nullable: true
        fix:
          description: 'A change that would mend it: of the options if it is an upload''s warning, and otherwise of the inputs.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Fix'
        origin:
          description: Where it arose, if not in this job.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Origin'
        context:
          default: ''
          description: The words with which the text begins, where they only say which part of the work it is about.
          type: string
        question:
          type: string
          description: 'Where only the uploader can know what a column means. `fix` answers yes. To answer no, add the `subject`
            to

            the option `confirmed_values`.'
          nullable: true
      required:
      - code
      - severity
      - field
      - title
      - text
      type: object
    Origin:
      description: The upload or the earlier job from which a result has taken over a warning.
      properties:
        kind:
          enum:
          - survey
          - layer
          - job
          type: string
        id:
          type: string
        process:
          type: string
          description: The process of an earlier job.
          nullable: true
      required:
      - kind
      - id
      type: object
    OutputLink:
      description: Where to get one output.
      properties:
        href:
          type: string
        type:
          description: The media type that `href` gives.
          type: string
        title:
          type: string
        description:
          description: What it holds; for a figure, its caption.
          type: string
        kind:
          enum:
          - table
          - features
          - figure
          - file
          - report
          type: string
        formats:
          description: What the parameter `f` of `href` may be.
          items:
            type: string
          type: array
        in_report:
          description: Whether the report shows it.
          type: boolean
        collection:
          type: string
          description: The same features as a paged collection.
          nullable: true
      required:
      - href
      - type
      - title
      - description
      - kind
      - formats
      - in_report
      type: object
    Parameter:
      properties:
        title:
          type: string
        description:
          type: string
        schema:
          additionalProperties: true
          type: object
          description: A JSON Schema. `x-reference` marks a string that is the id of a survey, a layer or a job.
      type: object
      required:
      - title
      - description
      - schema
      description: An input or an output.
    Place:
      properties:
        file:
          type: string
        row:
          type: integer
      type: object
      required:
      - file
      - row
      description: A row of a file, numbered as a spreadsheet shows it.
    Preview:
      properties:
        file:
          type: string
          description: The file's name.
        kind:
          anyOf:
          - type: string
            enum:
            - table
          - type: string
            enum:
            - raster
            - points
            - lines
            - polygons
          description: What the file holds; a table has no shapes of its own, though it may have columns of coordinates.
        sheets:
          items:
            type: string
          type: array
          default: []
          description: The sheets, layers or members of a file that has them.
        sheet:
          type: string
          description: The one shown.
          nullable: true
        crs:
          type: string
          description: The name of the coordinate system that the file carries.
          nullable: true
        band_count:
          type: integer
          description: The number of bands in a raster.
          nullable: true
        row_count:
          type: integer
          description: Rows of data, features, or rows of a raster.
        headers:
          items:
            type: string
          type: array
          default: []
          description: The columns, under the names by which `columns` can refer to them.
        rows:
          items:
            items:
              type: string
            type: array
          type: array
          default: []
          description: The first rows, as text.
        columns:
          additionalProperties:
            type: string
          type: object
          description: The header that each role would be read from, by the usual names alone.
        band_counts:
          items:
            type: string
          type: array
          default: []
          description: The headers that would be read as counts in distance bands, such as `0-25`.
        header_units:
          additionalProperties:
            type: string
          type: object
          description: The units that headers such as "Distance (m)" state, under `distance`, `effort` and `area`.
        transect_type:
          type: string
          enum:
          - line
          - point
          - plot
          - null
          description: Whether the transects are lines, points or plots, where a Distance project or a file of counts shows
            it.
          nullable: true
        holds:
          type: string
          enum:
          - camtrap-dp
          - deployments
          - triggers
          - signs
          - counts
          - plots
          - trials
          - null
          description: What its headers show it to be, where that is part of a survey with cameras, of dung, or of counts.
          nullable: true
        levels:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          description: The different values of each column that has at most 30, such as the letters of distance bands.
        roles:
          items:
            $ref: '#/components/schemas/Role'
          type: array
          default: []
          description: The roles that a column of this file can be given.
        warnings:
          items:
            type: string
          type: array
          default: []
          description: What the reader had to settle, and what would stop an upload.
      type: object
      required:
      - file
      - kind
      - row_count
      description: What a file holds, as the readers see it.
    ProcessDescription:
      properties:
        id:
          type: string
        title:
          type: string
        description:
          type: string
        version:
          type: string
          default: 1.2.0
        jobControlOptions:
          items:
            type: string
          type: array
          default:
          - sync-execute
          - async-execute
          - dismiss
        outputTransmission:
          items:
            type: string
          type: array
          default:
          - value
          - reference
        x-question:
          type: string
          enum:
          - how-many
          - where
          - change
          - plan
          - other
          description: 'What it answers: how many animals there are, where they are, whether that is changing, or how to plan.'
        x-surveys:
          items:
            type: string
            enum:
            - distances
            - counts
          type: array
          description: What the surveys among its inputs may hold.
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
        inputs:
          additionalProperties:
            $ref: '#/components/schemas/InputDescription'
          type: object
        outputs:
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
          type: object
        x-needs:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          description: 'By what a survey holds: parts of its description, of which it should have one for this analysis to
            fit it.'
        x-suggested-for:
          additionalProperties:
            additionalProperties: true
            type: object
          type: object
          description: 'By what a survey holds: inputs to start with.'
        example:
          additionalProperties: true
          type: object
          description: An execute request. `"$name"` stands for the id of an upload; the `example` link gives those files.
      type: object
      required:
      - id
      - title
      - description
      - x-question
      - x-surveys
      - links
      - inputs
      - outputs
      - x-needs
      - x-suggested-for
      - example
      description: An analysis, with its inputs and outputs.
    ProcessList:
      properties:
        processes:
          items:
            $ref: '#/components/schemas/ProcessSummary'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - processes
      - links
      description: A page of processes.
    ProcessSummary:
      properties:
        id:
          type: string
        title:
          type: string
        description:
          type: string
        version:
          type: string
          default: 1.2.0
        jobControlOptions:
          items:
            type: string
          type: array
          default:
          - sync-execute
          - async-execute
          - dismiss
        outputTransmission:
          items:
            type: string
          type: array
          default:
          - value
          - reference
        x-question:
          type: string
          enum:
          - how-many
          - where
          - change
          - plan
          - other
          description: 'What it answers: how many animals there are, where they are, whether that is changing, or how to plan.'
        x-surveys:
          items:
            type: string
            enum:
            - distances
            - counts
          type: array
          description: What the surveys among its inputs may hold.
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - id
      - title
      - description
      - x-question
      - x-surveys
      - links
      description: An analysis that the service can run.
    ProgrammeDocument:
      properties:
        id:
          type: string
        name:
          type: string
        survey:
          type: string
        analyses:
          items:
            $ref: '#/components/schemas/Analysis'
          type: array
        version:
          type: integer
        previous:
          type: string
          nullable: true
        newest:
          type: string
          description: The id of its newest version, which is the one that an edition runs.
        created:
          type: string
          format: date-time
        author:
          type: string
          nullable: true
        reason:
          type: string
          nullable: true
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - id
      - name
      - survey
      - analyses
      - version
      - previous
      - newest
      - created
      - author
      - reason
      - links
      description: One version of a programme.
    ProgrammeList:
      properties:
        programmes:
          items:
            $ref: '#/components/schemas/ProgrammeDocument'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
          default: []
      type: object
      required:
      - programmes
      description: Programmes, or the versions of one.
    Publication:
      properties:
        title:
          type: string
        description:
          type: string
        licence:
          type: string
          nullable: true
        contact:
          type: string
          nullable: true
        creator:
          type: string
          nullable: true
        citation:
          type: string
          nullable: true
        species:
          items:
            type: string
          type: array
          nullable: true
        period:
          type: string
          nullable: true
        extent:
          items:
            type: number
          type: array
          description: This and the four before it are as they were given. The edition's record in the catalogue has them
            filled in.
          nullable: true
        finest_cell:
          type: number
          nullable: true
        finest_cells:
          additionalProperties:
            type: number
          type: object
        supersedes:
          type: string
          nullable: true
        created:
          type: string
          format: date-time
        withdrawn:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Ending'
        superseded:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Ending'
      type: object
      required:
      - title
      - description
      - licence
      - contact
      - creator
      - citation
      - species
      - period
      - extent
      - finest_cell
      - finest_cells
      - supersedes
      - created
      - withdrawn
      - superseded
      description: What readers are told of a published edition.
    RareValues:
      additionalProperties: false
      description: How values with too few sightings for a detection function of their own are still estimated.
      properties:
        min_sightings:
          default: 10
          description: A value with fewer sightings than this is left out all the same.
          minimum: 1
          type: integer
        share_with:
          default: rare
          description: 'Whose sightings the shared function is fitted to: those of the other rare values, or those of all
            values.'
          enum:
          - rare
          - all
          type: string
      type: object
    Review:
      properties:
        verdict:
          type: string
          enum:
          - approve
          - reject
          - comment
        text:
          type: string
        author:
          type: string
          nullable: true
        created:
          type: string
          format: date-time
        current:
          type: boolean
          description: Whether it was given on the results as they are now. It is false once a run has been done again.
      type: object
      required:
      - verdict
      - text
      - author
      - created
      - current
      description: A comment, an approval or a rejection.
    Role:
      properties:
        name:
          type: string
        kind:
          type: string
          enum:
          - label
          - number
          - distance
          - effort
          - area
          - degrees
          - coordinate
          - text
        description:
          type: string
        headers:
          items:
            type: string
          type: array
          default: []
      type: object
      required:
      - name
      - kind
      - description
      description: A meaning that a column can be given in `columns`, `transect_columns` or `region_columns`.
    Run:
      properties:
        type:
          type: string
          default: process
          enum:
          - process
        jobID:
          type: string
        processID:
          type: string
        name:
          type: string
          description: What the analyst calls it. Like `notes`, it is shown only to the job's own workspace.
          nullable: true
        notes:
          type: string
          nullable: true
        status:
          type: string
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
        progress:
          type: integer
          description: Percent done.
        message:
          type: string
          description: The current step, or the reason for a failure.
        published:
          type: boolean
          description: Whether the result can be read without a key.
        finest_cell:
          type: number
          description: 'For a sensitive species: the side in metres of the smallest cell that outsiders see.'
          nullable: true
        created:
          type: string
          format: date-time
        started:
          type: string
          format: date-time
          nullable: true
        finished:
          type: string
          format: date-time
          nullable: true
        updated:
          type: string
          format: date-time
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
        survey:
          type: string
          description: The id of its survey.
          nullable: true
        survey_name:
          type: string
          nullable: true
        selection:
          additionalProperties: true
          type: object
          description: Its `filter` and `target`, where it has them.
          nullable: true
        detection:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunDetection'
        estimate:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunEstimate'
        grave_notices:
          items:
            $ref: '#/components/schemas/GraveNotice'
          type: array
          default: []
      type: object
      required:
      - jobID
      - processID
      - status
      - progress
      - message
      - published
      - created
      - updated
      - links
      description: A job with its main settings and result. Only a successful one has `detection` and `estimate`.
    RunDetection:
      properties:
        model:
          type: string
        truncation:
          type: string
          description: The distances that were used, with their unit and the number of any bins.
        n:
          type: integer
          description: The sightings that it was fitted to.
        n_parameters:
          type: integer
        criterion:
          type: string
          enum:
          - aic
          - qaic
        score:
          type: number
          description: The value of the criterion.
        data:
          type: string
          description: A digest of the survey, filter, truncation, bins, observers and ĉ. Scores compare only where it is
            the same.
      type: object
      required:
      - model
      - truncation
      - n
      - n_parameters
      - criterion
      - score
      - data
      description: The chosen detection function. With `detection.by`, texts name each function, and numbers are their sums.
    RunEstimate:
      properties:
        quantity:
          type: string
        of:
          type: string
          description: The row's other labels, such as its stratum.
        unit:
          type: string
        confidence_level:
          type: number
          nullable: true
        interval:
          type: string
          enum:
          - analytic
          - bootstrap
          - null
          description: Where its error and its interval come from. Null if it has none.
          nullable: true
        value:
          $ref: '#/components/schemas/Estimate'
      type: object
      required:
      - quantity
      - of
      - unit
      - confidence_level
      - value
      description: The estimate that a job leads with.
    RunFigure:
      properties:
        estimate:
          type: number
          nullable: true
        se:
          type: number
          nullable: true
        cv:
          type: number
          nullable: true
        lower:
          type: number
          nullable: true
        upper:
          type: number
          nullable: true
        quantity:
          type: string
        of:
          type: string
          description: Its other labels, such as its stratum or its time.
        unit:
          type: string
        confidence_level:
          type: number
          nullable: true
      type: object
      required:
      - estimate
      - se
      - cv
      - lower
      - upper
      - quantity
      - of
      - unit
      - confidence_level
      description: The estimate that a job's result leads with.
    RunList:
      properties:
        runs:
          items:
            $ref: '#/components/schemas/Run'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - runs
      - links
      description: A page of runs.
    RunTrend:
      properties:
        direction:
          type: string
          enum:
          - declining
          - increasing
          - uncertain
        rate:
          description: The factor by which the density or the index changes in one unit of time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        latest:
          description: The density or the index at the last time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/RunFigure'
        conclusion:
          type: string
      type: object
      required:
      - direction
      - rate
      - latest
      - conclusion
      description: What a trend shows.
    Session:
      properties:
        name:
          type: string
          nullable: true
        known_by:
          type: string
          enum:
          - key
          - token
          - session
          - null
          nullable: true
        workspaces:
          items:
            $ref: '#/components/schemas/Membership'
          type: array
        sign_in:
          type: boolean
          description: Whether the service has a provider at which people can sign in.
      type: object
      required:
      - name
      - known_by
      - workspaces
      - sign_in
      description: Who is calling, and where they belong.
    SurveyDescription:
      properties:
        id:
          type: string
          nullable: true
        created:
          type: string
          format: date-time
          nullable: true
        name:
          type: string
        crs:
          type: string
          description: The name of the coordinate system that work is done in.
          nullable: true
        columns:
          additionalProperties:
            type: string
          type: object
          description: The header that each role was read from.
        fields:
          additionalProperties:
            type: string
          type: object
          description: The type of every column that an analysis can name.
        warnings:
          items:
            type: string
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
          description: The same warnings in the same order, each with its code, severity, field, subject and fix.
          default: []
        options:
          additionalProperties: true
          type: object
          description: The options that it was read with.
        files:
          items:
            $ref: '#/components/schemas/UploadedFile'
          type: array
        collections:
          items:
            type: string
          type: array
          description: Its parts that have geometry. Each is the collection `{id}-{part}`.
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
          default: []
        reading:
          items:
            type: string
          type: array
          description: What the files were taken to say, in a few plain sentences. Empty for a survey that version 1.1 or
            1.0 stored.
          default: []
        version:
          type: integer
          description: Its place in the survey's history, from 1.
          nullable: true
        previous:
          type: string
          description: The id of the version that it was made from.
          nullable: true
        newest:
          type: string
          description: The id of the survey's newest version.
          nullable: true
        newest_version:
          type: integer
          nullable: true
        transect_type:
          type: string
          enum:
          - line
          - point
          - plot
        holds:
          type: string
          enum:
          - distances
          - counts
          description: Whether it has distances, or counts without them. Each process says which it takes.
          default: distances
        units:
          additionalProperties:
            type: string
          type: object
        transect_columns:
          additionalProperties:
            type: string
          type: object
          description: The header that each role was read from in the file of transects.
        n_strata:
          type: integer
        n_transects:
          type: integer
        n_visits:
          type: integer
          description: The visits to all transects together, where a column tells them apart.
          nullable: true
        n_sightings:
          type: integer
          description: Of counts, those above 0.
        n_plots:
          type: integer
          description: Of counts, the plots that the files list, counted or not.
          nullable: true
        n_animals:
          type: number
          description: Of counts, their sum over all visits.
          nullable: true
        n_trials:
          type: integer
          description: The sightability trials.
          nullable: true
        effort:
          type: number
          description: Null for a file of distances alone.
          nullable: true
        area:
          type: number
          description: The strata's total area, where all are known.
          nullable: true
        distances:
          description: The recorded distances.
          allOf:
          - $ref: '#/components/schemas/Histogram'
        activity:
          items:
            $ref: '#/components/schemas/Activity'
          type: array
          description: The activity of each species that has enough times of triggering, with 95% intervals.
          default: []
        decay:
          description: The mean life of the marked signs, with a 95% interval.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Decay'
      type: object
      required:
      - name
      - crs
      - columns
      - fields
      - warnings
      - options
      - files
      - collections
      - transect_type
      - units
      - transect_columns
      - n_strata
      - n_transects
      - n_sightings
      - effort
      - area
      - distances
      description: A survey as it was read. Numbers are in its own units.
    SurveyList:
      properties:
        surveys:
          items:
            $ref: '#/components/schemas/SurveyDescription'
          type: array
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
      type: object
      required:
      - surveys
      - links
    TableChanges:
      properties:
        added:
          type: integer
        removed:
          type: integer
        changed:
          type: integer
          description: The rows that are still there with other values.
        cells:
          items:
            $ref: '#/components/schemas/ChangedCell'
          type: array
          description: The first 200 cells that changed.
        removed_rows:
          items:
            $ref: '#/components/schemas/Place'
          type: array
          description: The first 200 rows that were removed, as they stood in the previous version.
        columns_added:
          items:
            type: string
          type: array
        columns_removed:
          items:
            type: string
          type: array
      type: object
      required:
      - added
      - removed
      - changed
      - cells
      - removed_rows
      - columns_added
      - columns_removed
      description: How the sightings, the transects with their visits, or the strata differ from the previous version's.
    UploadedFile:
      properties:
        field:
          type: string
        name:
          type: string
        bytes:
          type: integer
        sha256:
          type: string
      type: object
      required:
      - field
      - name
      - bytes
      - sha256
      description: A file as it was sent.
    Version:
      properties:
        id:
          type: string
        version:
          type: integer
        previous:
          type: string
          nullable: true
        created:
          type: string
          format: date-time
        author:
          type: string
          description: The name of the person or the key that made it. A service without keys does not know who it was.
          nullable: true
        reason:
          type: string
          nullable: true
        n_sightings:
          type: integer
        files:
          items:
            $ref: '#/components/schemas/VersionFile'
          type: array
        changes:
          description: Null for the first version.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Changes'
      type: object
      required:
      - id
      - version
      - previous
      - created
      - author
      - reason
      - n_sightings
      - files
      - changes
      description: One step in a survey's history.
    VersionDescription:
      properties:
        id:
          type: string
          nullable: true
        created:
          type: string
          format: date-time
          nullable: true
        name:
          type: string
        crs:
          type: string
          description: The name of the coordinate system that work is done in.
          nullable: true
        columns:
          additionalProperties:
            type: string
          type: object
          description: The header that each role was read from.
        fields:
          additionalProperties:
            type: string
          type: object
          description: The type of every column that an analysis can name.
        warnings:
          items:
            type: string
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
          description: The same warnings in the same order, each with its code, severity, field, subject and fix.
          default: []
        options:
          additionalProperties: true
          type: object
          description: The options that it was read with.
        files:
          items:
            $ref: '#/components/schemas/UploadedFile'
          type: array
        collections:
          items:
            type: string
          type: array
          description: Its parts that have geometry. Each is the collection `{id}-{part}`.
        links:
          items:
            $ref: '#/components/schemas/Link'
          type: array
          default: []
        reading:
          items:
            type: string
          type: array
          description: What the files were taken to say, in a few plain sentences. Empty for a survey that version 1.1 or
            1.0 stored.
          default: []
        version:
          type: integer
          description: Its place in the survey's history, from 1.
          nullable: true
        previous:
          type: string
          description: The id of the version that it was made from.
          nullable: true
        newest:
          type: string
          description: The id of the survey's newest version.
          nullable: true
        newest_version:
          type: integer
          nullable: true
        transect_type:
          type: string
          enum:
          - line
          - point
          - plot
        holds:
          type: string
          enum:
          - distances
          - counts
          description: Whether it has distances, or counts without them. Each process says which it takes.
          default: distances
        units:
          additionalProperties:
            type: string
          type: object
        transect_columns:
          additionalProperties:
            type: string
          type: object
          description: The header that each role was read from in the file of transects.
        n_strata:
          type: integer
        n_transects:
          type: integer
        n_visits:
          type: integer
          description: The visits to all transects together, where a column tells them apart.
          nullable: true
        n_sightings:
          type: integer
          description: Of counts, those above 0.
        n_plots:
          type: integer
          description: Of counts, the plots that the files list, counted or not.
          nullable: true
        n_animals:
          type: number
          description: Of counts, their sum over all visits.
          nullable: true
        n_trials:
          type: integer
          description: The sightability trials.
          nullable: true
        effort:
          type: number
          description: Null for a file of distances alone.
          nullable: true
        area:
          type: number
          description: The strata's total area, where all are known.
          nullable: true
        distances:
          description: The recorded distances.
          allOf:
          - $ref: '#/components/schemas/Histogram'
        activity:
          items:
            $ref: '#/components/schemas/Activity'
          type: array
          description: The activity of each species that has enough times of triggering, with 95% intervals.
          default: []
        decay:
          description: The mean life of the marked signs, with a 95% interval.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Decay'
        changes:
          $ref: '#/components/schemas/Changes'
      type: object
      required:
      - name
      - crs
      - columns
      - fields
      - warnings
      - options
      - files
      - collections
      - transect_type
      - units
      - transect_columns
      - n_strata
      - n_transects
      - n_sightings
      - effort
      - area
      - distances
      - changes
      description: A new version of a survey. It is an ordinary survey, which any job can read.
    VersionFile:
      properties:
        field:
          type: string
        name:
          type: string
          description: The name that a correction gives. The file is at `/surveys/{id}/files/{field}?part={name}`.
        version:
          type: integer
          description: The version that it came with.
        sha256:
          type: string
        corrections:
          items:
            additionalProperties: true
            type: object
          type: array
          description: Every correction that has been made to it, each with the `version` that made it.
      type: object
      required:
      - field
      - name
      - version
      - sha256
      - corrections
      description: One of the files that a version is made of.
    VersionList:
      properties:
        versions:
          items:
            $ref: '#/components/schemas/Version'
          type: array
      type: object
      required:
      - versions
      description: The history of a survey, oldest first.
    Workspace:
      properties:
        id:
          type: string
        caller:
          type: string
          description: The name under which the caller's changes are recorded; null in a service without keys or sign-in.
          nullable: true
        independent_review:
          type: boolean
          description: Whether an edition must be approved by someone who did not run it.
      type: object
      required:
      - id
      - caller
      - independent_review
      description: The caller's workspace.
    AbundanceInputs:
      additionalProperties: false
      description: A survey, and how to analyse it.
      properties:
        survey:
          description: The survey.
          maxLength: 2000
          type: string
          x-reference: survey
        detection:
          description: Which distances to use, and which detection functions to try.
          x-holds: distances
          x-standard-candidates:
          - adjustment: cosine
            key: half-normal
          - adjustment: polynomial
            key: hazard-rate
          - adjustment: cosine
            key: uniform
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata,
            transects

            or visits chooses their effort too. A column of the animals keeps all of the effort.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        target:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'Which sightings to count: for each column a value, a list of values, or `min` and `max`. The others
            that pass

            `filter` still inform the detection function.'
          x-column: true
          x-holds: distances
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        unidentified:
          description: Sightings that were not identified, to be shared among species in proportion to those that were.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Unidentified'
        encounter_variance:
          enum:
          - R2
          - R3
          - R4
          - S1
          - S2
          - O1
          - O2
          - O3
          - P2
          - P3
          - poisson
          - null
          type: string
          description: 'How the variance between transects is estimated. By default R2 for lines and P2 for points. S and
            O estimators

            suit systematic designs and compare neighbours; `poisson` assumes that animals are scattered at random.'
          x-holds: distances
          nullable: true
        poisson_factor:
          default: 1.0
          description: 'A count''s variance over its mean, where it is taken as Poisson: with `poisson`, or on a lone transect.'
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          x-holds: distances
          minimum: 0
        transect_order:
          maxLength: 200
          minLength: 1
          type: string
          description: The column that puts transects in their order on the ground, for S and O estimators. By default the
            file's.
          x-column: true
          x-holds: distances
          nullable: true
        group_size:
          default: observed
          description: 'How groups become individuals. `observed` sums size/p; `mean` multiplies groups by the mean size;
            `regression`

            multiplies them by the size predicted where detection is certain, from log size against g(x).'
          enum:
          - observed
          - mean
          - regression
          type: string
          x-holds: distances
        pool_group_size:
          default: false
          description: Whether the mean or the regression is taken over all strata together rather than in each.
          type: boolean
          x-holds: distances
        multipliers:
          default: []
          description: Factors that turn signs or cues into animals, or allow for animals missed on the transect.
          items:
            $ref: '#/components/schemas/Multiplier'
          maxItems: 500
          type: array
        sampled_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - maxLength: 200
            minLength: 1
            type: string
          default: 1.0
          description: 'The share of each strip or circle that was searched, or a column of the transects that holds it. It
            is 0.5 for

            one side of a line. A survey that was read with `cameras` has it from their field of view.'
          x-column: true
          x-holds: distances
        stratification:
          default: places
          description: 'What the strata are, and so how they combine. `places` add up by area. `repeats` (surveys of one area)
            are

            averaged by effort; `replicates` likewise, with the variance between them. `classes` (species, sexes) add up.'
          enum:
          - places
          - repeats
          - replicates
          - classes
          type: string
          x-holds: distances
        by:
          default: []
          description: 'Columns to give further results by, from the one detection function. A column of the sightings (species)
            leaves

            each class all of the effort; a column of the transects or strata (year) divides the effort too.'
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
          x-label: Results by
        differences:
          default: []
          description: Columns, such as `stratum` or the year, whose values are compared two by two, with shared errors cancelled.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
        before_after:
          description: Asks whether an area changed more than a control area did.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/BeforeAfter'
        bootstrap:
          description: Errors and intervals by resampling transects, beside the analytic ones. A camera survey has them unasked.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Bootstrap'
        truncation_scan:
          description: The same analysis at other truncation distances, to see how the estimate moves.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TruncationScan'
        zones:
          description: Polygons, or rings round a footprint, that each get an estimate from the effort within them.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ZonesInput'
      required:
      - survey
      type: object
    AbundanceSummary:
      additionalProperties: false
      description: Density and abundance in the survey's units. A survey of distances alone has only `detection`.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        individuals:
          description: Individuals, overall and by stratum, with analytic errors. Report `bootstrap.individuals` if given.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Amounts'
        groups:
          description: Groups; the same as individuals where sizes were not recorded.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Amounts'
        encounters:
          description: Effort, sightings and group sizes.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/EncounterSummary'
        detection:
          anyOf:
          - $ref: '#/components/schemas/DetectionSummary'
          - $ref: '#/components/schemas/DetectionSummaries'
          description: The detection function, or with `detection.by` that of each value.
        chosen_model:
          description: The estimates by the chosen detection function alone, without any doubt about the choice.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Counted'
        each_model:
          additionalProperties:
            $ref: '#/components/schemas/Counted'
          description: The estimates by each candidate alone, the chosen one first.
          type: object
        by:
          additionalProperties:
            $ref: '#/components/schemas/Level'
          description: The results by each value of the `by` columns; several values are joined by " / ".
          type: object
        differences:
          default: []
          description: The comparison of every two values of each column that was named in `differences`.
          items:
            $ref: '#/components/schemas/Difference'
          type: array
        before_after:
          description: The change in an affected area against that in a control area.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Impact'
        zones:
          additionalProperties:
            $ref: '#/components/schemas/ZoneEstimates'
          description: The estimates for each zone that has effort, with analytic errors.
          type: object
          x-default: {}
        bootstrap:
          description: The bootstrap's errors and intervals. Where there is one, these are the ones to report.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/BootstrapSummary'
        activity:
          default: []
          description: The activity of each species, where the survey's times of triggering gave it.
          items:
            $ref: '#/components/schemas/Activity'
          type: array
        removal:
          default: []
          description: The share of animals that give a cue, where the survey's minutes of first detection gave it.
          items:
            $ref: '#/components/schemas/CueAvailability'
          type: array
        decay:
          description: The mean life of dung or nests, where the survey's marked signs gave it.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Decay'
        truncation_scan:
          items:
            $ref: '#/components/schemas/AtTruncation'
          type: array
          description: The estimates at other truncation distances, if they were asked for.
          nullable: true
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - individuals
      - groups
      - encounters
      - detection
      - chosen_model
      - each_model
      - by
      - bootstrap
      - notices
      - references
      - provenance
      type: object
    AdaptiveAbundanceInputs:
      additionalProperties: false
      description: A survey of lines and their point counts, and how to analyse it. `detection` is that of the lines.
      properties:
        survey:
          description: The survey.
          maxLength: 2000
          type: string
          x-reference: survey
        detection:
          description: Which distances to use, and which detection functions to try.
          x-holds: distances
          x-standard-candidates:
          - adjustment: cosine
            key: half-normal
          - adjustment: polynomial
            key: hazard-rate
          - adjustment: cosine
            key: uniform
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata,
            transects

            or visits chooses their effort too. A column of the animals keeps all of the effort.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        encounter_variance:
          enum:
          - R2
          - R3
          - R4
          - S1
          - S2
          - O1
          - O2
          - O3
          - P2
          - P3
          - poisson
          - null
          type: string
          description: 'How the variance between transects is estimated. By default R2 for lines and P2 for points. S and
            O estimators

            suit systematic designs and compare neighbours; `poisson` assumes that animals are scattered at random.'
          x-holds: distances
          nullable: true
        poisson_factor:
          default: 1.0
          description: 'A count''s variance over its mean, where it is taken as Poisson: with `poisson`, or on a lone transect.'
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          x-holds: distances
          minimum: 0
        transect_order:
          maxLength: 200
          minLength: 1
          type: string
          description: The column that puts transects in their order on the ground, for S and O estimators. By default the
            file's.
          x-column: true
          x-holds: distances
          nullable: true
        group_size:
          default: observed
          description: 'How groups become individuals. `observed` sums size/p; `mean` multiplies groups by the mean size;
            `regression`

            multiplies them by the size predicted where detection is certain, from log size against g(x).'
          enum:
          - observed
          - mean
          - regression
          type: string
          x-holds: distances
        pool_group_size:
          default: false
          description: Whether the mean or the regression is taken over all strata together rather than in each.
          type: boolean
          x-holds: distances
        multipliers:
          default: []
          description: Factors that turn signs or cues into animals, or allow for animals missed on the transect.
          items:
            $ref: '#/components/schemas/Multiplier'
          maxItems: 500
          type: array
        sampled_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - maxLength: 200
            minLength: 1
            type: string
          default: 1.0
          description: 'The share of each strip or circle that was searched, or a column of the transects that holds it. It
            is 0.5 for

            one side of a line. A survey that was read with `cameras` has it from their field of view.'
          x-column: true
          x-holds: distances
        stratification:
          default: places
          description: 'What the strata are, and so how they combine. `places` add up by area. `repeats` (surveys of one area)
            are

            averaged by effort; `replicates` likewise, with the variance between them. `classes` (species, sexes) add up.'
          enum:
          - places
          - repeats
          - replicates
          - classes
          type: string
          x-holds: distances
        by:
          default: []
          description: 'Columns to give further results by, from the one detection function. A column of the sightings (species)
            leaves

            each class all of the effort; a column of the transects or strata (year) divides the effort too.'
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
          x-label: Results by
        layout:
          description: 'How a point count lies on its line. `interrupted` replaces the next two radii of line with a circle,

            `half-circle` the next radius with a half circle, and with `overlapping` the line goes on.'
          enum:
          - interrupted
          - half-circle
          - overlapping
          type: string
        point_detection:
          description: Which distances from the point counts to use, and which detection functions to try.
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        radius:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: The radius of a point count in the field, in the distance unit. By default `point_detection.truncation`.
          nullable: true
        estimator:
          default: length-weighted
          description: The estimator to report. `mark-recapture`, for overlapping counts, divides by g(0) from animals seen
            twice.
          enum:
          - length-weighted
          - mark-recapture
          type: string
        bootstrap:
          description: Errors and intervals of the reported estimator by resampling whole lines, beside the analytic ones.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Bootstrap'
      required:
      - survey
      - layout
      type: object
    AdaptiveAbundanceSummary:
      additionalProperties: false
      description: Density and abundance in the survey's units.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        estimator:
          description: The estimator that is reported.
          enum:
          - length-weighted
          - mark-recapture
          type: string
        individuals:
          description: Individuals, overall and by stratum.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        groups:
          description: Groups; the same as individuals where sizes were not recorded.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        estimators:
          additionalProperties:
            $ref: '#/components/schemas/Counted'
          description: The estimates of every estimator that the data allow. `pooled` and `lines` are biased, and only to
            compare.
          type: object
        encounters:
          description: The planned effort, and the sightings of both kinds together.
          allOf:
          - $ref: '#/components/schemas/EncounterSummary'
        point_counts:
          description: How they divide between lines and points.
          allOf:
          - $ref: '#/components/schemas/PointCounts'
        overlap:
          description: g(0) of the lines, where the counts overlap and animals seen twice were marked.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Overlap'
        detection:
          description: The detection function of the lines.
          allOf:
          - $ref: '#/components/schemas/DetectionSummary'
        point_detection:
          description: That of the point counts; null if they had too few sightings.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/DetectionSummary'
        chosen_model:
          description: The estimates by the chosen detection function alone, without any doubt about the choice.
          allOf:
          - $ref: '#/components/schemas/Counted'
        each_model:
          additionalProperties:
            $ref: '#/components/schemas/Counted'
          description: The estimates by each candidate alone, the chosen one first.
          type: object
        by:
          additionalProperties:
            $ref: '#/components/schemas/Level'
          description: The results by each value of the `by` columns; several values are joined by " / ".
          type: object
        bootstrap:
          description: The bootstrap's errors and intervals.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/BootstrapSummary'
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - estimator
      - individuals
      - groups
      - estimators
      - encounters
      - point_counts
      - overlap
      - detection
      - point_detection
      - chosen_model
      - each_model
      - by
      - bootstrap
      - notices
      - references
      - provenance
      type: object
    AdaptiveDesign:
      additionalProperties: false
      description: Parallel lines on which the observer stops for a point count where animals are dense.
      properties:
        count:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The number of lines, zigzag legs or points. A square grid of points holds this many on average.
          nullable: true
        spacing:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The distance between neighbouring lines, points, or turns of a zigzag, in metres.
          nullable: true
        effort:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The mean total length of line inside the region, in metres; or the number of points.
          nullable: true
        angle:
          default: 0.0
          description: 'The direction of the lines, of a zigzag''s crossings or of a grid''s columns: degrees clockwise from
            north.'
          maximum: 360
          minimum: -360
          type: number
        strata:
          additionalProperties:
            $ref: '#/components/schemas/StratumDesign'
          description: Settings for single strata, by label. The strata with no amount of their own share the design's evenly.
          maxProperties: 500
          type: object
        type:
          default: adaptive
          description: The kind of design.
          type: string
          enum:
          - adaptive
        placement:
          default: systematic
          description: Evenly from a random start, independently, or at random with at least two truncation distances between
            lines.
          enum:
          - systematic
          - random
          - non-overlapping
          type: string
        layout:
          default: interrupted
          description: 'How a point count lies on its line. `interrupted` replaces the next two radii of line with a circle,

            `half-circle` the next radius with a half circle, and with `overlapping` the line goes on.'
          enum:
          - interrupted
          - half-circle
          - overlapping
          type: string
        trigger:
          description: When a point count is made. Counting starts afresh after each, and none is made that would overrun
            the line.
          allOf:
          - $ref: '#/components/schemas/Trigger'
        point_detection:
          description: How animals are really detected from a point. Its truncation distance is the radius of a point count.
          allOf:
          - $ref: '#/components/schemas/TrueDetection'
        g0:
          default: 1.0
          description: The chance that an animal on the line is seen from it. Only `mark-recapture`, when overlapping, allows
            for it.
          exclusiveMinimum: true
          maximum: 1
          type: number
          minimum: 0
      required:
      - trigger
      - point_detection
      type: object
    AlternativeModel:
      additionalProperties: false
      description: Another model of the same segments. What is left out is as in the model of the map.
      properties:
        formula:
          maxLength: 2000
          type: string
          description: The terms of log density.
          nullable: true
        family:
          enum:
          - poisson
          - quasipoisson
          - negative-binomial
          - tweedie
          - null
          type: string
          description: How the counts vary about their means.
          nullable: true
        method:
          enum:
          - independent
          - latent
          - pseudo-likelihood
          - variogram
          - two-stage
          - null
          type: string
          description: A `correlation.method`, or `independent` for a model without `correlation`.
          nullable: true
      type: object
    Amount:
      additionalProperties: false
      description: How many there are in a stratum, or overall.
      properties:
        density:
          description: Per unit of area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        abundance:
          description: In the whole area; null where the area is unknown.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        df:
          type: number
          description: Satterthwaite's degrees of freedom for the interval; null where infinite, and in a bootstrap.
          nullable: true
        variance_shares:
          description: The parts of the variance; null where it is 0, and in a bootstrap.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/VarianceShares'
      required:
      - density
      - abundance
      type: object
    Amounts:
      additionalProperties: false
      description: Density and abundance, overall and by stratum.
      properties:
        total:
          description: Over all strata that have effort.
          allOf:
          - $ref: '#/components/schemas/Amount'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/Amount'
          description: The estimates for each stratum that has effort.
          type: object
      required:
      - total
      - strata
      type: object
    Anisotropy:
      additionalProperties: false
      description: 'Geometric anisotropy: places of equal correlation lie on an ellipse.'
      properties:
        angle:
          description: The direction in which correlation reaches farthest, in degrees clockwise from north.
          maximum: 360
          minimum: -360
          type: number
        ratio:
          description: The scale across that direction as a fraction of the scale along it.
          maximum: 1
          minimum: 0.001
          type: number
      required:
      - angle
      - ratio
      type: object
    AreaTotal:
      additionalProperties: false
      description: The animals that the model expects in an area.
      properties:
        area:
          description: In the survey's unit.
          type: number
        abundance:
          description: The number of animals.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        density:
          description: Animals in a unit of area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - area
      - abundance
      - density
      type: object
    AtTime:
      additionalProperties: false
      description: The estimates for one time.
      properties:
        time:
          description: Its label.
          type: string
        value:
          description: The time as a number.
          type: number
        n:
          description: Sightings that were counted; or the animals, in counts that do not tell the groups.
          type: integer
        n_transects:
          description: Transects or plots, whether or not anything was seen.
          type: integer
        density:
          description: Individuals per unit of area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        abundance:
          description: Individuals in the whole area; null where the area is unknown.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        fitted:
          type: number
          description: The density on the line of the steady `rate`.
          nullable: true
        smooth:
          type: number
          description: The density on the smooth curve; null with fewer than six times.
          nullable: true
        index:
          description: The smooth curve as a multiple of its value at the first time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - time
      - value
      - n
      - n_transects
      - density
      - abundance
      - fitted
      - smooth
      - index
      type: object
    AtTruncation:
      additionalProperties: false
      description: The analysis at one truncation distance. Where it failed, `failure` says why and the rest is null.
      properties:
        truncation:
          description: The distance, in the survey's distance unit.
          type: number
        n:
          type: integer
          description: The sightings that were counted.
          nullable: true
        model:
          type: string
          description: The detection function that was chosen.
          nullable: true
        density:
          description: The overall density of individuals.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        abundance:
          description: Their abundance; null where the area is unknown.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        failure:
          type: string
          description: Why there is no estimate.
          nullable: true
      required:
      - truncation
      type: object
    BeforeAfter:
      additionalProperties: false
      description: Which effort came before and after an intervention, and which lay in its area and in a control area.
      properties:
        before:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          description: 'The visits before it: for each column of the effort a value, a list of values, or `min` and `max`.'
          maxProperties: 50
          type: object
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
        after:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          description: The visits after it.
          maxProperties: 50
          type: object
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
        impact:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          description: The strata or transects that it affected.
          maxProperties: 50
          type: object
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
        control:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          description: The strata or transects that it left alone.
          maxProperties: 50
          type: object
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
      required:
      - before
      - after
      - impact
      - control
      type: object
    Between:
      additionalProperties: false
      description: A range of numbers or of dates, ends included.
      properties:
        min:
          anyOf:
          - type: number
          - type: string
          description: The smallest value, or the first date, as in 2031-03-24.
          nullable: true
        max:
          anyOf:
          - type: number
          - type: string
          description: The largest value, or the last date.
          nullable: true
      type: object
    Bin:
      additionalProperties: false
      description: The pairs of samples whose distance apart is above `lower` and at most `upper`.
      properties:
        direction:
          type: number
          description: The middle of the sector in degrees clockwise from north; null for all directions.
          nullable: true
        lower:
          description: In metres.
          type: number
        upper:
          description: In metres.
          type: number
        n_pairs:
          description: How many pairs there are.
          type: integer
        distance:
          type: number
          description: Their mean distance in metres; null without pairs.
          nullable: true
        semivariance:
          type: number
          description: Their semivariance; null without pairs.
          nullable: true
      required:
      - direction
      - lower
      - upper
      - n_pairs
      - distance
      - semivariance
      type: object
    Bootstrap:
      additionalProperties: false
      description: Resampling of transects within strata, with the detection function refitted and the multipliers redrawn.
      properties:
        replicates:
          default: 999
          description: How many resamples.
          minimum: 20
          type: integer
        seed:
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
          description: The same seed gives the same numbers. Left out, one is drawn and reported.
          nullable: true
        choose_model:
          type: boolean
          description: 'Whether terms and candidates are chosen again in each resample, so that doubt about the model is included.
            By

            default they are, unless `detection.model_uncertainty` is `ignore`.'
          nullable: true
      type: object
    BootstrapSummary:
      additionalProperties: false
      description: The same estimates, with the standard deviation and the percentiles of their resamples.
      properties:
        individuals:
          description: Individuals.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        groups:
          description: Groups.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        replicates:
          description: Resamples drawn.
          type: integer
        failed:
          description: How many resamples were left out because no detection function could be fitted.
          type: integer
        empty:
          description: How many resamples had no sighting. They count as 0.
          type: integer
        seed:
          description: The seed.
          type: integer
        models:
          additionalProperties:
            type: integer
          description: How often each detection function was used.
          type: object
        by:
          additionalProperties:
            $ref: '#/components/schemas/Counted'
          description: The results by each value of the `by` columns.
          type: object
      required:
      - individuals
      - groups
      - replicates
      - failed
      - empty
      - seed
      - models
      - by
      type: object
    CameraOptions:
      additionalProperties: false
      description: How camera traps ran, where the points are cameras and the distances were taken at snapshot moments.
      properties:
        snapshot_interval:
          exclusiveMinimum: true
          maximum: 86400
          type: number
          minimum: 0
          description: The seconds between the moments at which distances were measured. Needed unless a column gives the
            effort.
          nullable: true
        field_of_view:
          maximum: 360
          minimum: 7
          type: number
          description: The horizontal angle of view in degrees, for cameras that have none in a column.
          nullable: true
        daily_period:
          maxLength: 200
          minLength: 1
          type: string
          description: The part of each day that distances were measured in, such as `06:30-18:00`. By default it is the whole
            day.
          nullable: true
        hours_per_day:
          exclusiveMinimum: true
          maximum: 24
          type: number
          minimum: 0
          description: 'Instead of `daily_period`: only its length in hours. All of the animals'' activity is taken to fall
            within it.'
          nullable: true
      type: object
    Candidate:
      additionalProperties: false
      description: 'One model for the detection function: g(x) = key(x)·(1 + Σ aⱼ pⱼ(x/w)), scaled so that g(0) = 1.'
      properties:
        key:
          default: half-normal
          description: 'The basic shape. A uniform key without adjustment is a strip count. The gamma key is 1 at a peak away
            from the

            transect, for aerial surveys with a blind strip. The negative exponential is for comparison with older results.'
          enum:
          - half-normal
          - hazard-rate
          - uniform
          - gamma
          - negative-exponential
          type: string
          x-common: true
        adjustment:
          default: none
          description: The series that adjusts the key. An adjusted curve is held within 0 and 1 and may not rise.
          enum:
          - none
          - cosine
          - polynomial
          - hermite
          type: string
          x-common: true
        orders:
          items:
            maximum: 20
            minimum: 1
            type: integer
          maxItems: 5
          minItems: 1
          type: array
          description: The orders of the terms. Left out, terms are added one at a time while the criterion falls.
          nullable: true
        max_terms:
          default: 5
          description: The most terms to add where `orders` is left out.
          maximum: 5
          minimum: 1
          type: integer
        monotonicity:
          default: strict
          description: 'Where an adjusted curve may not rise. `strict` means anywhere; `ten-points` checks only where Distance
            does,

            and gives its fit even when that rises in between.'
          enum:
          - strict
          - ten-points
          type: string
        covariates:
          default: []
          description: 'Columns of the sightings, transects or strata that the log of the key''s scale is linear in. Text
            gives classes.

            An entry may also be terms of a formula, such as `factor(month)`, `log(size)` or `observer * wind`.'
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 20
          type: array
          x-column: true
          x-common: true
        recapture:
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 20
          type: array
          description: 'With `observers`: the terms that the logit of an observer''s chance of seeing a group is linear in.
            They are like

            `covariates`, and may also use `distance` and `observer`. By default `distance` and its square are each tried,

            and for independent observers also with a difference between the two.'
          nullable: true
        independence:
          default: point
          description: 'With `observers`: whether they are taken as independent only on the transect (`point`), or at every
            distance

            (`full`). Full independence uses no key, and runs low if some groups are plainer to both observers than others.'
          enum:
          - point
          - full
          type: string
      type: object
    Cause:
      description: One thing wrong with an input, and where it is.
      properties:
        message:
          description: What is wrong, as a sentence.
          type: string
        remedy:
          type: string
          description: What to do about it, as a sentence.
          nullable: true
        file:
          type: string
          description: The file's name.
          nullable: true
        row:
          type: integer
          description: The row as a spreadsheet numbers it, or the feature's position counted from 1.
          nullable: true
        column:
          type: string
          description: The column's header.
          nullable: true
        field:
          type: string
          description: The request's field, such as `detection.truncation`.
          nullable: true
      required:
      - message
      type: object
    Change:
      additionalProperties: false
      description: The change between two times. It is that of those very times, be they good or bad years.
      properties:
        first:
          description: The earlier time.
          type: string
        second:
          description: The later time.
          type: string
        ratio:
          description: The later density over the earlier; null where the earlier is 0.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        p_value:
          type: number
          description: The two-sided p-value of equal densities.
          nullable: true
      required:
      - first
      - second
      - ratio
      - p_value
      type: object
    ChangeSummary:
      additionalProperties: false
      description: The totals at each time, and how they and the map changed.
      properties:
        conclusion:
          description: What the maps show, in words.
          type: string
        time_unit:
          description: '`year`, or `unit of time` where the times are not years.'
          type: string
        times:
          description: The totals at each time, in order.
          items:
            $ref: '#/components/schemas/MapAtTime'
          type: array
        covariance:
          description: The covariance between their total abundances.
          items:
            items:
              type: number
            type: array
          type: array
        change:
          description: Of the whole grid, from the first time to the last.
          allOf:
          - $ref: '#/components/schemas/MappedChange'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/MappedChange'
          description: The same for each stratum.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/MappedChange'
          description: The same for each zone.
          type: object
        classes:
          additionalProperties:
            $ref: '#/components/schemas/ClassChange'
          description: The same for each of the `classes`.
          type: object
        changes:
          description: Of the whole grid, between every two times.
          items:
            $ref: '#/components/schemas/MappedChange'
          type: array
        design_based_change:
          description: The last density of individuals over the first, as `trend` gives it; null where it cannot.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        share_declining:
          description: The share of the mapped area in whose cells the whole interval of the change lies below 1.
          type: number
        share_increasing:
          description: The share in whose cells it lies above 1.
          type: number
        changing_field:
          description: Null unless the model has a latent field that changes.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ChangingField'
      required:
      - conclusion
      - time_unit
      - times
      - covariance
      - change
      - strata
      - zones
      - changes
      - design_based_change
      - share_declining
      - share_increasing
      - changing_field
      type: object
    ChangingField:
      additionalProperties: false
      description: The part of the latent field that changes with time.
      properties:
        range:
          description: 'The distance in metres at which its correlation has fallen to 0.14: about the width of a patch of
            change.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        standard_deviation:
          description: How much the change in log density from the first time to the last differs from place to place.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        duration:
          description: The time in which its correlation falls to 0.37, in the units of the times; null with two times.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - range
      - standard_deviation
      - duration
      type: object
    ChiSquare:
      additionalProperties: false
      description: Pearson's test on counts in bins.
      properties:
        statistic:
          description: Σ (observed − expected)²/expected.
          type: number
        df:
          description: Bins less parameters less 1.
          type: integer
        p_value:
          type: number
          description: The chance of a statistic as large if the model is right; null without degrees of freedom.
          nullable: true
        cutpoints:
          description: The bins' limits, in the distance unit.
          items:
            type: number
          type: array
        observed:
          description: Sightings in each bin.
          items:
            type: integer
          type: array
        expected:
          description: What the model expects there.
          items:
            type: number
          type: array
      required:
      - statistic
      - df
      - p_value
      - cutpoints
      - observed
      - expected
      type: object
    ClassChange:
      additionalProperties: false
      description: The change in one class, from the first time to the last.
      properties:
        change:
          description: Over the whole grid.
          allOf:
          - $ref: '#/components/schemas/MappedChange'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/MappedChange'
          description: In each stratum.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/MappedChange'
          description: In each zone.
          type: object
      required:
      - change
      - strata
      - zones
      type: object
    ClassRatio:
      additionalProperties: false
      description: The ratio of two classes of animals, such as calves to cows.
      properties:
        name:
          description: What to call it.
          maxLength: 200
          minLength: 1
          type: string
        numerator:
          description: 'The column that counts the first class. Several are added up: `bulls + yearlings`.'
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
        denominator:
          description: The column that counts the second class.
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
      required:
      - name
      - numerator
      - denominator
      type: object
    ClassedSeries:
      additionalProperties: false
      description: The series of all the sites, with its model and the series of each class of site.
      properties:
        conclusion:
          description: What the series shows, in words.
          type: string
        base_time:
          description: The year in which the index is 1.
          type: string
        times:
          description: The estimates for each year, in order.
          items:
            $ref: '#/components/schemas/IndexAtTime'
          type: array
        wide_rate:
          description: 'The factor by which the counts change in a year: 0.95 is a fall of 5 %. Its interval allows for the
            choice of

            sites and for good and bad years.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        wide_class:
          description: TRIM's classes, applied to the interval of `wide_rate`.
          enum:
          - strong increase
          - moderate increase
          - stable
          - moderate decline
          - strong decline
          - uncertain
          type: string
        direction:
          description: '`declining` or `increasing` where the whole interval of `wide_rate` lies on one side of 1. It is `uncertain`
            for

            two years.'
          enum:
          - declining
          - increasing
          - uncertain
          type: string
        confidence_of_decline:
          description: The one-sided confidence that `wide_rate` is below 1.
          type: number
        threshold:
          description: '`wide_rate` against the threshold; null where the series is too short for a direction.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ThresholdTest'
        year_sd:
          description: The standard deviation of the log index between good and bad years; null with two years.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        rate:
          description: 'TRIM''s rate: the least-squares slope of the log totals. It describes these sites in these years.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        trim_class:
          description: The class that TRIM gives to `rate`.
          enum:
          - strong increase
          - moderate increase
          - stable
          - moderate decline
          - strong decline
          - uncertain
          type: string
        n_sites:
          type: integer
          description: The sites that ever had animals. The others say nothing about change.
          nullable: true
        overdispersion:
          type: number
          description: The variance of the counts over that of Poisson counts; null if it was not estimated.
          nullable: true
        serial_correlation:
          type: number
          description: The correlation between a site's residuals in successive years; null if it was not estimated.
          nullable: true
        by_class:
          additionalProperties:
            $ref: '#/components/schemas/IndexSeries'
          description: The series of each class. Classes that had to share their yearly changes are joined by " + ".
          type: object
      required:
      - conclusion
      - base_time
      - times
      - wide_rate
      - wide_class
      - direction
      - confidence_of_decline
      - threshold
      - year_sd
      - rate
      - trim_class
      - n_sites
      - overdispersion
      - serial_correlation
      - by_class
      type: object
    Clusters:
      additionalProperties: false
      description: Animals scattered normally around a Poisson number of parents, which are not themselves counted.
      properties:
        fixed_size:
          default: true
          description: Whether every population has exactly `size` members. If not, `size` is the expected number.
          type: boolean
        group_size:
          description: For herds. `size` then counts groups, and the true abundance is `size` times the mean group size.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GroupSize'
        size:
          description: The number of animals, or of groups where there is a `group_size`; or its expectation.
          maximum: 1000000000000.0
          minimum: 1
          type: number
        process:
          default: clusters
          description: The kind of population.
          type: string
          enum:
          - clusters
        parents:
          description: The expected number of clusters in the region.
          maximum: 1000000000000.0
          minimum: 1
          type: number
        spread:
          description: The standard deviation of each coordinate about the parent, in metres.
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
        relative_density:
          additionalProperties:
            maximum: 1000000000000.0
            minimum: 0
            type: number
          description: The density of strata relative to each other, by label; 1 for any that is not named.
          maxProperties: 500
          type: object
      required:
      - size
      - parents
      - spread
      type: object
    CoreArea:
      additionalProperties: false
      description: 'The smallest area that holds a share of the mapped animals: the densest cells.'
      properties:
        share:
          description: The share of the animals.
          type: number
        area:
          description: In the survey's unit. The last cell counts with the part of it that is needed.
          type: number
        share_of_area:
          description: Its share of the mapped area.
          type: number
        least_density:
          description: The density of its last cell.
          type: number
      required:
      - share
      - area
      - share_of_area
      - least_density
      type: object
    Correction:
      additionalProperties: false
      description: A cell to change, or a row to remove or to restore.
      properties:
        file:
          description: The file's name as it was uploaded. Where that was used twice, it is the name that the survey's history
            gives.
          maxLength: 200
          minLength: 1
          type: string
        row:
          description: The row as a spreadsheet shows it.
          maximum: 1000000000
          minimum: 1
          type: integer
        column:
          maxLength: 200
          minLength: 1
          type: string
          description: The header of the cell's column.
          x-column: true
          nullable: true
        value:
          anyOf:
          - maxLength: 100000
            type: string
          - type: number
          description: What the cell should hold. Null empties it.
          x-column: true
          nullable: true
        remove:
          default: false
          description: Removes the whole row, in place of `column` and `value`.
          type: boolean
        restore:
          default: false
          description: Puts back a row that an earlier correction removed.
          type: boolean
        table:
          enum:
          - observations
          - transects
          - region
          - null
          type: string
          description: Which table is meant, where one file holds several. By default it is the one that the file was sent
            as.
          nullable: true
      required:
      - file
      - row
      type: object
    Corrections:
      additionalProperties: false
      description: Corrections to the files that a survey has, or to the options that they are read with.
      properties:
        reason:
          description: Why the survey is changed.
          maxLength: 10000
          minLength: 1
          type: string
        corrections:
          default: []
          items:
            $ref: '#/components/schemas/Correction'
          maxItems: 1000
          type: array
        options:
          additionalProperties: true
          description: A JSON merge patch of the survey's options.
          type: object
      required:
      - reason
      type: object
    CorrelationSettings:
      additionalProperties: false
      description: Spatial correlation, as a latent field or between residuals. A parameter given as a number is held at it.
      properties:
        nugget:
          anyOf:
          - type: boolean
          - maximum: 1.0e+100
            minimum: 0
            type: number
          - $ref: '#/components/schemas/Search'
          default: true
          description: 'The variance that no two observations share: true to estimate it, false for none, a number, or a search.'
        partial_sill:
          anyOf:
          - maximum: 1.0e+100
            minimum: 0
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'The variance that is spatially correlated: a number, a search, or null to estimate it.'
          nullable: true
        scale:
          anyOf:
          - maximum: 1000000000000.0
            minimum: 1.0e-09
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'What distances are divided by, in metres: a number, a search, or null to estimate it.'
          nullable: true
        smoothness:
          anyOf:
          - maximum: 10
            minimum: 0.1
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'The Matérn model''s ν, from 0.1 to 10: a number, a search, or null to estimate it between 0.2 and
            5.'
          nullable: true
        anisotropy:
          anyOf:
          - type: boolean
          - $ref: '#/components/schemas/Anisotropy'
          default: false
          description: False for the same correlation in all directions, true to estimate an angle and a ratio, or the two
            to hold.
        model:
          default: exponential
          description: The shape of the correlation's decline with distance.
          enum:
          - exponential
          - spherical
          - gaussian
          - matern
          type: string
        method:
          default: pseudo-likelihood
          description: '`latent`, which gives the best map, adds a Matérn field to log density and needs no other setting.
            The other

            methods correlate the Pearson residuals. `pseudo-likelihood` finds their parameters in turn with the coefficients,

            and `variogram` from the independent model''s residuals. `two-stage` uses REML about the independent model, whose

            coefficients are kept; the other two fall back on this where they do not settle.'
          enum:
          - pseudo-likelihood
          - variogram
          - two-stage
          - latent
          type: string
          x-common: true
        algebra:
          default: auto
          description: Exact, Vecchia's approximation, or (`auto`) exact up to 3,000 segments.
          enum:
          - auto
          - exact
          - vecchia
          type: string
      type: object
    CorrelationSummary:
      additionalProperties: false
      description: The covariance of the Pearson residuals, or of the latent field.
      properties:
        model:
          description: 'The shape of ρ(u): exp(−u), 1 − 1.5u + 0.5u³ up to 1, exp(−u²), or 2^(1−ν)·u^ν·K_ν(u)/Γ(ν).'
          enum:
          - exponential
          - spherical
          - gaussian
          - matern
          type: string
        nugget:
          description: The variance that no two observations share, however near.
          maximum: 1.0e+100
          minimum: 0
          type: number
        partial_sill:
          description: The variance that is spatially correlated.
          maximum: 1.0e+100
          minimum: 0
          type: number
        scale:
          description: What distances are divided by, in metres; with anisotropy, along its `angle`.
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
        smoothness:
          maximum: 10
          minimum: 0.1
          type: number
          description: The Matérn model's ν. At 0.5 it is the exponential model.
          nullable: true
        anisotropy:
          description: Null where correlation is the same in all directions.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Anisotropy'
        sill:
          description: 'The whole variance: nugget + partial_sill.'
          type: number
        practical_range:
          description: The distance in metres at which correlation has fallen to about 5 %, or for the spherical model to
            zero.
          type: number
        relative_structure:
          description: 'The share of the variance that is spatially correlated: partial_sill/sill.'
          type: number
        method:
          description: How the model was fitted; `two-stage` also where the method asked for did not settle.
          enum:
          - pseudo-likelihood
          - variogram
          - two-stage
          - latent
          type: string
        algebra:
          description: '`exact`, `vecchia` for Vecchia''s approximation, or `lattice` for the latent field.'
          type: string
        iterations:
          description: Rounds of the fit.
          type: integer
        mean_segment_area:
          description: 'The mean offset, in the area unit: kriging predicts for a segment of this size.'
          type: number
      required:
      - model
      - nugget
      - partial_sill
      - scale
      - sill
      - practical_range
      - relative_structure
      - method
      - algebra
      - iterations
      - mean_segment_area
      type: object
    CountIndexInputs:
      additionalProperties: false
      description: Counts at the same sites over the years, and how to analyse them.
      properties:
        survey:
          description: The counts of several years. A survey of distances will do, but its distances are not used.
          maxLength: 2000
          type: string
          x-reference: survey
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: Which animals or visits to use, such as one species.
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        time:
          maxLength: 200
          minLength: 1
          type: string
          description: The column that holds the year. By default it is `year`, or else the year of the column of visits.
          x-column: true
          nullable: true
        time_values:
          additionalProperties:
            maximum: 1000000000.0
            minimum: -1000000000.0
            type: number
          maxProperties: 1000
          type: object
          description: 'For a `time` column of names or codes: the year that each stands for.'
          x-item: Time
          x-key: Name
          x-value: Year
          nullable: true
        base_time:
          maximum: 1000000000.0
          minimum: -1000000000.0
          type: number
          description: The year in which the index is 1. By default it is the first.
          nullable: true
        by:
          default: []
          description: Gives an index for each value of these columns. For species, the main result is an indicator of them
            all.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
          x-label: Results by
        classes:
          maxLength: 200
          minLength: 1
          type: string
          description: A column of the sites, such as their habitat. Each class changes in its own way from year to year.
          x-column: true
          nullable: true
        weights:
          maxLength: 200
          minLength: 1
          type: string
          description: A column that says how many sites each site stands for. It weights the totals, and leaves the fit alone.
          x-column: true
          nullable: true
        season:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The month or round, where a site is counted several times a year. Each site then has a level of its
            own in each

            season, and the total adds up the seasons.'
          x-column: true
          nullable: true
        combine_visits:
          default: mean
          description: How the visits to a site within one year and season become one count.
          enum:
          - mean
          - maximum
          type: string
        adjust_for_effort:
          default: true
          description: Whether to allow for changes in a site's length or area. Turn it off if each count is of the whole
            site.
          type: boolean
        absent_rows:
          enum:
          - zero
          - not-counted
          - null
          type: string
          description: What it means if a visit has rows for other species, and none for this one. By default it is a count
            of 0.
          nullable: true
        overdispersion:
          default: true
          description: Whether counts may vary more, or less, than Poisson counts do.
          type: boolean
        serial_correlation:
          default: true
          description: Whether a site that is above its expected count in one year tends to be so in the next.
          type: boolean
        threshold:
          description: The decline that would call for action. The result says whether the rate passes it.
          x-default:
            percent: 30.0
            years: 10.0
          allOf:
          - $ref: '#/components/schemas/Decline'
        indicator_min_count:
          default: 5.0
          description: A species is in the indicator if at least this many were counted in an average year.
          maximum: 1000000000.0
          minimum: 0
          type: number
        resamples:
          default: 400
          description: The size of the bootstrap of the sites, from which the wider intervals come.
          maximum: 2000
          minimum: 50
          type: integer
        seed:
          default: 1
          description: The seed of that bootstrap. It is fixed, so that the same counts always get the same verdict.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
      required:
      - survey
      type: object
    CountIndexSummary:
      additionalProperties: false
      description: The index of the whole survey or, with `by` species, the indicator of them all.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        conclusion:
          description: What the series shows, in words.
          type: string
        base_time:
          description: The year in which the index is 1.
          type: string
        times:
          description: The estimates for each year, in order.
          items:
            $ref: '#/components/schemas/IndexAtTime'
          type: array
        wide_rate:
          description: 'The factor by which the counts change in a year: 0.95 is a fall of 5 %. Its interval allows for the
            choice of

            sites and for good and bad years.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        wide_class:
          description: TRIM's classes, applied to the interval of `wide_rate`.
          enum:
          - strong increase
          - moderate increase
          - stable
          - moderate decline
          - strong decline
          - uncertain
          type: string
        direction:
          description: '`declining` or `increasing` where the whole interval of `wide_rate` lies on one side of 1. It is `uncertain`
            for

            two years.'
          enum:
          - declining
          - increasing
          - uncertain
          type: string
        confidence_of_decline:
          description: The one-sided confidence that `wide_rate` is below 1.
          type: number
        threshold:
          description: '`wide_rate` against the threshold; null where the series is too short for a direction.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ThresholdTest'
        year_sd:
          description: The standard deviation of the log index between good and bad years; null with two years.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        rate:
          description: 'TRIM''s rate: the least-squares slope of the log totals. It describes these sites in these years.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        trim_class:
          description: The class that TRIM gives to `rate`.
          enum:
          - strong increase
          - moderate increase
          - stable
          - moderate decline
          - strong decline
          - uncertain
          type: string
        n_sites:
          type: integer
          description: The sites that ever had animals. The others say nothing about change.
          nullable: true
        overdispersion:
          type: number
          description: The variance of the counts over that of Poisson counts; null if it was not estimated.
          nullable: true
        serial_correlation:
          type: number
          description: The correlation between a site's residuals in successive years; null if it was not estimated.
          nullable: true
        by_class:
          additionalProperties:
            $ref: '#/components/schemas/IndexSeries'
          description: The series of each class. Classes that had to share their yearly changes are joined by " + ".
          type: object
        conclusions:
          description: What the main series shows, in words, and how the values of `by` or the classes of site fare.
          items:
            type: string
          type: array
        by:
          additionalProperties:
            $ref: '#/components/schemas/ClassedSeries'
          description: The index of each value of the `by` columns that has one; several values are joined by " / ".
          type: object
        indicator_species:
          description: The species that the main result is the indicator of; empty where it is an index of counts.
          items:
            type: string
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - conclusion
      - base_time
      - times
      - wide_rate
      - wide_class
      - direction
      - confidence_of_decline
      - threshold
      - year_sd
      - rate
      - trim_class
      - n_sites
      - overdispersion
      - serial_correlation
      - by_class
      - conclusions
      - by
      - indicator_species
      - notices
      - references
      - provenance
      type: object
    CountTest:
      additionalProperties: false
      description: Pearson's test of observed against expected counts.
      properties:
        statistic:
          description: Σ (observed − expected)²/expected.
          type: number
        df:
          description: Its degrees of freedom.
          type: integer
        p_value:
          type: number
          description: The chance of a statistic as large if the model is right; null without degrees of freedom.
          nullable: true
      required:
      - statistic
      - df
      - p_value
      type: object
    Counted:
      additionalProperties: false
      description: Estimates of individuals and of groups. They are the same where sizes were not recorded.
      properties:
        individuals:
          description: Individuals.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        groups:
          description: Groups.
          allOf:
          - $ref: '#/components/schemas/Amounts'
      required:
      - individuals
      - groups
      type: object
    CovarianceSummary:
      additionalProperties: false
      description: A covariance model with the figures that follow from it.
      properties:
        model:
          description: 'The shape of ρ(u): exp(−u), 1 − 1.5u + 0.5u³ up to 1, exp(−u²), or 2^(1−ν)·u^ν·K_ν(u)/Γ(ν).'
          enum:
          - exponential
          - spherical
          - gaussian
          - matern
          type: string
        nugget:
          description: The variance that no two observations share, however near.
          maximum: 1.0e+100
          minimum: 0
          type: number
        partial_sill:
          description: The variance that is spatially correlated.
          maximum: 1.0e+100
          minimum: 0
          type: number
        scale:
          description: What distances are divided by, in metres; with anisotropy, along its `angle`.
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
        smoothness:
          maximum: 10
          minimum: 0.1
          type: number
          description: The Matérn model's ν. At 0.5 it is the exponential model.
          nullable: true
        anisotropy:
          description: Null where correlation is the same in all directions.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Anisotropy'
        sill:
          description: 'The whole variance: nugget + partial_sill.'
          type: number
        practical_range:
          description: The distance in metres at which correlation has fallen to about 5 %, or for the spherical model to
            zero.
          type: number
        relative_structure:
          description: 'The share of the variance that is spatially correlated: partial_sill/sill.'
          type: number
      required:
      - model
      - nugget
      - partial_sill
      - scale
      - sill
      - practical_range
      - relative_structure
      type: object
    CovariateInput:
      additionalProperties: false
      description: A variable that is read from a map layer.
      properties:
        name:
          description: What formulas call it.
          maxLength: 100
          minLength: 1
          type: string
        layer:
          description: A raster or polygons; for `distance`, points, lines or polygons.
          maxLength: 2000
          type: string
          x-reference: layer
        method:
          default: point
          description: 'How a place gets its value. `point`: the raster cell or polygon under the centre. `distance`: metres
            from the

            centre to the nearest feature. `area-mean`, `area-majority`: the mean, or the commonest value, by area over the

            strip or cell.'
          enum:
          - point
          - distance
          - area-mean
          - area-majority
          type: string
        column:
          maxLength: 200
          type: string
          description: For polygons, the column that holds the values. By default the one called `name`.
          x-column: true
          nullable: true
      required:
      - name
      - layer
      type: object
    Coverage:
      additionalProperties: false
      description: The chance that a cell's centre lies in a strip or circle.
      properties:
        mean:
          description: Its mean over the cells, weighted by area.
          type: number
        minimum:
          description: The lowest of any cell, Monte Carlo error included.
          type: number
        maximum:
          description: The highest of any cell, Monte Carlo error included.
          type: number
        cv:
          type: number
          description: 'How much the mean number of times covered varies between cells, less Monte Carlo error: 0 for even
            coverage.'
          nullable: true
        monte_carlo_cv:
          type: number
          description: The variation that the replicates alone would cause. A `cv` below this cannot be told from 0.
          nullable: true
        overlap:
          default: 0.0
          description: The share of the searched ground that another transect, or an earlier visit, has searched already.
          type: number
      required:
      - mean
      - minimum
      - maximum
      - cv
      - monte_carlo_cv
      type: object
    CrossValidation-Input:
      additionalProperties: false
      description: Fits models without a part of the survey, and compares them by how well they predict its counts.
      properties:
        leave_out:
          default: blocks
          description: Square blocks of the map, or whole transects. Blocks also suit transects that were uploaded as short
            pieces.
          enum:
          - blocks
          - transects
          type: string
        folds:
          default: 10
          description: Into how many sets the blocks or transects are dealt. Each set is left out once.
          maximum: 200
          minimum: 2
          type: integer
        block_size:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: The side of a block in metres. By default about 50 blocks cover the survey.
          nullable: true
        alternatives:
          default: []
          description: 'Further models to compare. The map''s model, its `candidates` and a constant density always are, and
            so is a

            spatial model''s formula without its `correlation`.'
          items:
            $ref: '#/components/schemas/AlternativeModel'
          maxItems: 20
          type: array
        seed:
          default: 0
          description: Decides which blocks or transects share a fold.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
      type: object
    CrossValidation-Output:
      additionalProperties: false
      description: Leave-one-out scores on the modelled (transformed) scale, with the variogram held as it was fitted.
      properties:
        n_samples:
          description: How many samples could be predicted from the others.
          type: integer
        mean_error:
          description: The mean of observed − predicted; near zero without bias.
          type: number
        rmse:
          description: The root of the mean squared error.
          type: number
        trend_rmse:
          type: number
          description: The root mean squared error of the mean or trend alone. Kriging gains the difference from `rmse`.
          nullable: true
        mae:
          description: The mean absolute error.
          type: number
        r_squared:
          type: number
          description: The share of the values' variance that the predictions account for; zero or less if they are no use.
          nullable: true
        mean_squared_z:
          description: The mean of error²/kriging variance. It is near 1 where the variances are right, above where too small.
          type: number
        coverage:
          description: The share of samples inside their prediction interval, to compare with the confidence level.
          type: number
        log_score:
          description: The mean of −log(the predicted normal density at the observed value); lower is better.
          type: number
        back_transformed_rmse:
          type: number
          description: The root of the mean squared error on the original scale; null without a transform.
          nullable: true
      required:
      - n_samples
      - mean_error
      - rmse
      - trend_rmse
      - mae
      - r_squared
      - mean_squared_z
      - coverage
      - log_score
      - back_transformed_rmse
      type: object
    CrownsInput:
      additionalProperties: false
      description: Crown outlines, as `radii` or as a `layer`.
      properties:
        radii:
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 8
          minItems: 8
          type: array
          description: 'Eight columns of the trees: the crown''s radius in metres to the north, north-east, east and so on.'
          x-column: true
          nullable: true
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - polygons
          description: A layer with one polygon for each crown.
          nullable: true
        label:
          default: tree
          description: The column, in both layers, that matches a polygon to its tree.
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
        name:
          default: crown_index
          description: What to call the index, as a mark and as a column of the trees.
          maxLength: 200
          minLength: 1
          type: string
      type: object
    CueAvailability:
      additionalProperties: false
      description: The share of animals that give a cue during a count.
      properties:
        species:
          description: The species that it serves, where the survey has several.
          items:
            type: string
          type: array
        n:
          description: The detections that it rests on.
          type: integer
        minutes:
          description: The length of a count.
          type: number
        availability:
          description: The share. Density is divided by this.
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - species
      - n
      - minutes
      - availability
      type: object
    Curve:
      additionalProperties: false
      description: The mark correlation of one kind of pair.
      properties:
        species:
          description: 'The species whose pairs these are: one, two, or none for `all` and `mixed`.'
          items:
            type: string
          type: array
        values:
          description: 'k at each distance: 1 if neighbours are like any two trees, below 1 if smaller. Null where there are
            no pairs.'
          items:
            type: number
            nullable: true
          type: array
        n_pairs:
          description: The pairs within a half-width of each distance.
          items:
            type: integer
          type: array
        pointwise_envelope:
          description: Holds the curve of a shuffled stand at any one distance chosen beforehand.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Envelope'
        global_envelope:
          description: Holds the curve of a shuffled stand at all the distances at once.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Envelope'
        p_value:
          type: number
          description: Of the global test that marks do not depend on where trees stand.
          nullable: true
      required:
      - species
      - values
      - n_pairs
      - pointwise_envelope
      - global_envelope
      - p_value
      type: object
    Decline:
      additionalProperties: false
      description: A steady fall in density, such as 30 % in ten years.
      properties:
        percent:
          default: 30.0
          description: The percentage of the population that is lost.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 100
        years:
          default: 10.0
          description: The years that this takes, or the units of `time` where those are not years.
          maximum: 1000000.0
          minimum: 0.001
          type: number
      type: object
    DensitySurfaceInputs:
      additionalProperties: false
      description: A survey, its covariates, a count model and a grid.
      properties:
        survey:
          description: The survey, with the positions of its transects or plots.
          maxLength: 2000
          type: string
          x-reference: survey
          x-suits:
            collections:
            - transects
        detection:
          description: Which distances to use, and which detection functions to try.
          x-holds: distances
          x-standard-candidates:
          - adjustment: cosine
            key: half-normal
          - adjustment: polynomial
            key: hazard-rate
          - adjustment: cosine
            key: uniform
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata,
            transects

            or visits chooses their effort too. A column of the animals keeps all of the effort.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        target:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'Which sightings to count: for each column a value, a list of values, or `min` and `max`. The others
            that pass

            `filter` still inform the detection function.'
          x-column: true
          x-holds: distances
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        unidentified:
          description: Sightings that were not identified, to be shared among species in proportion to those that were.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Unidentified'
        segments:
          description: 'How lines are cut into segments. Without it, each transect is one segment, except that the latent
            field cuts

            long lines by itself.'
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/SegmentSettings'
        formula:
          maxLength: 2000
          type: string
          description: 'The terms of log density, such as `habitat + s(depth) + s(x, y, k=50)`. It may use the covariates,
            the

            map coordinates `x` and `y`, `stratum`, and columns of the transects. By default the best of `candidates`, or
            else

            the sum of the covariates; with the latent field, each numeric covariate then gets a smooth.'
          nullable: true
        candidates:
          default: []
          description: Further formulas to compare by AIC. Without `formula`, the best of them is used.
          items:
            maxLength: 2000
            type: string
          maxItems: 50
          type: array
        response:
          default: individuals
          description: What is counted and mapped.
          enum:
          - individuals
          - groups
          type: string
        family:
          default: quasipoisson
          description: How the counts vary about their means.
          enum:
          - poisson
          - quasipoisson
          - negative-binomial
          - tweedie
          type: string
        tweedie_power:
          maximum: 1.99
          minimum: 1.01
          type: number
          description: Holds the power of the Tweedie family. By default it is estimated, between 1.1 and 1.9.
          nullable: true
        correlation:
          description: 'Makes neighbouring places alike, and adds the kriged map. The `method` `latent` gives the best map.
            Without

            `correlation`, segments are taken as independent.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CorrelationSettings'
        detection_variance:
          default: delta
          description: 'How the error of the detection function reaches the map. `delta` adds it afterwards. `propagate` makes
            it part of

            the count model, so that the counts also inform detection; use it where detection depends on the segment.'
          enum:
          - delta
          - propagate
          type: string
          x-holds: distances
        missing_covariates:
          default: refuse
          description: Whether a segment or cell without a value of a covariate is refused, or dropped and counted.
          enum:
          - refuse
          - drop
          type: string
        predict_at:
          additionalProperties:
            anyOf:
            - type: number
            - type: string
          maxProperties: 50
          type: object
          description: Values that every cell takes, for variables that describe the survey and not the place, such as sea
            state.
          nullable: true
        average_over:
          default: []
          description: Columns of the formula, such as the season, that the map is the mean over. Each surveyed value counts
            equally.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 5
          type: array
          x-column: true
          x-item: Column
        classes:
          maxLength: 200
          minLength: 1
          type: string
          description: 'A column of the sightings that names kinds which add up, such as flying and swimming birds. The formula
            may use

            it. Each class gets its own totals, and the map is their sum.'
          x-column: true
          nullable: true
        encounter_variance:
          enum:
          - R2
          - R3
          - R4
          - S1
          - S2
          - O1
          - O2
          - O3
          - P2
          - P3
          - poisson
          - null
          type: string
          description: 'How the variance between transects is estimated. By default R2 for lines and P2 for points. S and
            O estimators

            suit systematic designs and compare neighbours; `poisson` assumes that animals are scattered at random.'
          x-holds: distances
          nullable: true
        poisson_factor:
          default: 1.0
          description: 'A count''s variance over its mean, where it is taken as Poisson: with `poisson`, or on a lone transect.'
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          x-holds: distances
          minimum: 0
        transect_order:
          maxLength: 200
          minLength: 1
          type: string
          description: The column that puts transects in their order on the ground, for S and O estimators. By default the
            file's.
          x-column: true
          x-holds: distances
          nullable: true
        multipliers:
          default: []
          description: Factors that turn signs or cues into animals, or allow for animals missed on the transect.
          items:
            $ref: '#/components/schemas/Multiplier'
          maxItems: 500
          type: array
        sampled_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - maxLength: 200
            minLength: 1
            type: string
          default: 1.0
          description: 'The share of each strip or circle that was searched, or a column of the transects that holds it. It
            is 0.5 for

            one side of a line. A survey that was read with `cameras` has it from their field of view.'
          x-column: true
          x-holds: distances
        stratification:
          default: places
          description: 'What the strata are, and so how they combine. `places` add up by area. `repeats` (surveys of one area)
            are

            averaged by effort; `replicates` likewise, with the variance between them. `classes` (species, sexes) add up.'
          enum:
          - places
          - repeats
          - replicates
          - classes
          type: string
          x-holds: distances
        time:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The column of the visits, transects or strata that holds the year, season or date. `year(date)` takes
            the year

            of a column of dates. It gives a map for each time and a map of change; the usual results are for the last time.'
          x-column: true
          nullable: true
        survey_times:
          default: []
          description: 'Instead of `time`, where each time was uploaded as a survey of its own: the year of each survey, in
            order.'
          items:
            maximum: 1000000000.0
            minimum: -1000000000.0
            type: number
          maxItems: 100
          type: array
        time_values:
          additionalProperties:
            maximum: 1000000000.0
            minimum: -1000000000.0
            type: number
          maxProperties: 1000
          type: object
          description: 'For a `time` column of names or codes: the year that each stands for, such as 2031.25 for "spring".'
          x-item: Time
          x-key: Name
          x-value: Year
          nullable: true
        detection_over_time:
          default: shared
          description: 'How detection changes. `shared` fits one function to all times. `drifting` lets its scale change steadily,

            `varying` gives each time its own scale, and `separate` its own function.'
          enum:
          - shared
          - drifting
          - varying
          - separate
          type: string
          x-holds: distances
        change_by:
          default: time
          description: 'What lets density change. With `time`, each time has a level of its own and the latent field changes
            too. With

            `formula`, only the formula''s variables do, which suits many dates that each cover a small part of the area.'
          enum:
          - time
          - formula
          type: string
        cross_validation:
          description: Compares formulas, families and methods by how well they predict parts of the survey that were left
            out.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CrossValidation-Input'
        observed_by:
          default: []
          description: 'Further columns by which to set observed against expected counts: covariates, or columns of the transects,
            visits

            or strata, such as `observer` or `month(date)`. The strata and the covariates in use always are.'
          items:
            maxLength: 200
            type: string
          maxItems: 20
          type: array
          x-column: true
          x-item: Column
        threshold:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: A density, in the survey's units. Each cell gets the chance that its density is higher.
          nullable: true
        core_shares:
          default:
          - 0.5
          - 0.75
          - 0.9
          description: For each of these shares of the animals, the smallest area that holds it is found.
          items:
            exclusiveMaximum: true
            exclusiveMinimum: true
            type: number
            minimum: 0
            maximum: 1
          maxItems: 6
          type: array
        more_surveys:
          default: []
          description: Further surveys of the same area, where the times were uploaded apart. Equal labels mean the same place.
          items:
            maxLength: 2000
            type: string
            x-reference: survey
            x-suits:
              collections:
              - transects
          maxItems: 99
          type: array
        covariates:
          default: []
          description: Variables to read from map layers, for segments and cells alike.
          items:
            $ref: '#/components/schemas/SurfaceCovariateInput'
          maxItems: 50
          type: array
        grid:
          description: Where to predict. By default, cells clipped to the survey's region, or its list of all plots.
          x-default:
            cell_size: null
            layer: null
            region: null
            area_column: null
            area_unit: null
          allOf:
          - $ref: '#/components/schemas/SurfaceGridInput'
        zones:
          description: Polygons to give totals for, such as management units, or rings round a footprint.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ZonesInput'
        barrier:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - lines
            - polygons
          description: Polygons of land, or lines such as a coast, that the latent field does not cross.
          nullable: true
        terrain:
          description: An elevation model. The segments' effective areas are then those on that ground, by slant distance.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TerrainInput'
        sightability:
          description: 'For counts on plots: the correction for groups that were missed. A survey with trials has it unasked.'
          x-holds: counts
          x-label: Own choice of sightability model
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Sightability'
        bootstrap:
          description: 'Errors and intervals of the totals by resampling transects, beside the analytic ones. Each resample
            fits the map

            again: with the latent field, the default of 999 can take half an hour on one core, and 199 will often do.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Bootstrap'
      required:
      - survey
      type: object
    DensitySurfaceSummary:
      additionalProperties: false
      description: Three estimates of what `model.response` names, in the survey's units, and the model behind them.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        conclusions:
          default: []
          description: With `time`, what the maps show of the change, in words.
          items:
            type: string
          type: array
        over_time:
          description: With `time`, the totals at each time and their change. The other totals are then those of the last
            time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ChangeSummary'
        kriged:
          description: From the covariates and the residuals nearby; null without `correlation`.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/MappedAmounts'
        trend:
          description: From the covariates alone.
          allOf:
          - $ref: '#/components/schemas/MappedAmounts'
        design_based:
          description: The conventional estimate, from the same detection function.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        classes:
          additionalProperties:
            $ref: '#/components/schemas/MappedClass'
          description: With `classes`, the totals of each in the best map. The other totals are their sum.
          type: object
          x-default: {}
        chosen_model:
          description: 'The totals of the best map by the chosen detection function alone, without any doubt about the choice.
            Null if

            there is only one candidate, or if the probability of detection differs between sightings.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/MappedAmounts'
        bootstrap:
          description: The totals of the best map with errors from resampling; null unless it was asked for.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/SurfaceBootstrap'
        checks:
          description: Quantile residuals, extrapolation and any cross-validation.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/MapChecks'
        core_areas:
          default: []
          description: The smallest areas that hold given shares of the animals.
          items:
            $ref: '#/components/schemas/CoreArea'
          type: array
        exceedance:
          description: Where density exceeds `threshold`; null without one.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Exceedance'
        model:
          description: The count model.
          allOf:
          - $ref: '#/components/schemas/ModelSummary'
        grid:
          description: The cells of the map.
          allOf:
          - $ref: '#/components/schemas/GridSummary'
        detection:
          anyOf:
          - $ref: '#/components/schemas/DetectionSummary'
          - $ref: '#/components/schemas/DetectionSummaries'
          description: The detection function, or with `detection.by` that of each value; null for counts on plots.
          nullable: true
        sightability:
          description: For counts on plots, the correction for groups that were missed, if there is one.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/SightabilitySummary'
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - kriged
      - trend
      - design_based
      - model
      - grid
      - detection
      - notices
      - references
      - provenance
      type: object
    DesignFigures:
      additionalProperties: false
      description: A design in one stratum, or in all. Lengths are in the region's unit.
      properties:
        area:
          description: The area, in that unit squared.
          type: number
        spacing:
          type: number
          description: The distance between lines, points or turns, or its mean; null for several strata or uploaded transects.
          nullable: true
        transects:
          description: The number of transects.
          allOf:
          - $ref: '#/components/schemas/Laid'
        effort:
          description: The length on effort, or the number of points.
          allOf:
          - $ref: '#/components/schemas/Laid'
        off_effort:
          description: The straight travel between transects and across gaps in them. Travel between strata is not counted.
          allOf:
          - $ref: '#/components/schemas/Laid'
        return_length:
          description: The straight way back from the end of each stratum's route to its start.
          allOf:
          - $ref: '#/components/schemas/Laid'
        covered_area:
          description: The area of the strips or circles, with overlaps and what lies outside the region.
          allOf:
          - $ref: '#/components/schemas/Laid'
        coverage:
          description: Null where no cell has its centre there.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Coverage'
      required:
      - area
      - spacing
      - transects
      - effort
      - off_effort
      - return_length
      - covered_area
      - coverage
      type: object
    DesignInputs:
      additionalProperties: false
      description: Where and how to lay transects or draw plots. Lengths are metres, or all in the unit of `region.bounds`.
      properties:
        region:
          description: The study area. For a sample of plots, the layer or survey that lists all of them.
          allOf:
          - $ref: '#/components/schemas/DesignRegionInput'
        design:
          description: The kind of transects or plots, and how many. With a `target_cv`, the amount may be left out.
          discriminator:
            mapping:
              line: '#/components/schemas/LineDesign'
              plot: '#/components/schemas/PlotDesign'
              point: '#/components/schemas/PointDesign'
              uploaded: '#/components/schemas/UploadedDesignInput'
              zigzag: '#/components/schemas/ZigzagDesign'
            propertyName: type
          oneOf:
          - $ref: '#/components/schemas/LineDesign'
          - $ref: '#/components/schemas/ZigzagDesign'
          - $ref: '#/components/schemas/PointDesign'
          - $ref: '#/components/schemas/PlotDesign'
          - $ref: '#/components/schemas/UploadedDesignInput'
        truncation:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The half-width of a line's strip, or the radius of a point's circle, in metres. Only plots do without
            it.
          nullable: true
        pilot:
          description: An earlier survey of the same animals, from which the precision is foreseen.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/PilotInput'
        target_cv:
          exclusiveMaximum: true
          minimum: 0.001
          type: number
          maximum: 1
          description: The coefficient of variation wanted for the total, as a fraction such as 0.15. Needs a `pilot`.
          nullable: true
        replicates:
          default: 1000
          description: How many random layouts the coverage and the range of effort are found from.
          maximum: 1000000000000
          minimum: 2
          type: integer
        grid:
          description: The cells of the map of coverage.
          x-default:
            cell_size: null
            layer: null
            region: null
          allOf:
          - $ref: '#/components/schemas/GridInput'
        seed:
          description: The same seed gives the same transects.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
      required:
      - region
      - design
      type: object
    DesignRegionInput:
      additionalProperties: false
      description: 'The study area, or the plots to draw from: one of `layer`, `survey` and `bounds`.'
      properties:
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
            - lines
            - polygons
          description: 'A layer of polygons, which may have holes. For a sample of plots: their outlines, centres or centre
            lines.'
          nullable: true
        stratum:
          maxLength: 200
          type: string
          description: 'The column of that layer that names the strata. Without it, polygons are one region, and plots take
            the column

            `stratum` if there is one.'
          x-column: true
          nullable: true
        survey:
          maxLength: 2000
          type: string
          x-reference: survey
          x-suits:
            collections:
            - region
            - plots
          description: 'A survey that was uploaded with a region, whose strata are used. For plots: one that lists them all.'
          nullable: true
        bounds:
          maxItems: 4
          minItems: 4
          type: array
          items:
            type: number
          description: West, south, east and north of a rectangle, in any unit. Every other length is then in that unit, not
            metres.
          nullable: true
        edges:
          default: minus
          description: 'What happens at the boundary. With `minus`, transects stay inside; with `plus`, they are laid up to
            the

            truncation distance beyond it; `wrap` joins the opposite sides of a rectangle, and `mirror` reflects it.'
          enum:
          - wrap
          - mirror
          - minus
          - plus
          type: string
      type: object
    DesignSummary:
      additionalProperties: false
      description: The layout that was drawn, and the design it came from.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        total:
          anyOf:
          - $ref: '#/components/schemas/DesignFigures'
          - $ref: '#/components/schemas/SampleFigures'
          description: Over all strata.
        strata:
          additionalProperties:
            anyOf:
            - $ref: '#/components/schemas/DesignFigures'
            - $ref: '#/components/schemas/SampleFigures'
          description: For each stratum.
          type: object
        precision:
          description: Null without a pilot survey, and for a sample of plots, whose `total` has the `expected_cv`.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Precision'
        conclusions:
          description: The precision and the sightings to expect, in words.
          items:
            type: string
          type: array
        simulation:
          additionalProperties: true
          type: object
          description: 'Inputs for the process `simulation` that try this design on animals like the pilot''s. Without a pilot,
            the

            population''s size and the scale of detection are left to be filled in. Null for a sample of plots.'
          nullable: true
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - total
      - strata
      - precision
      - notices
      - references
      - provenance
      type: object
    Detection:
      additionalProperties: false
      description: Which distances to use and which models to try. Distances are in the survey's distance unit.
      properties:
        truncation:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: Sightings beyond this distance are left out. By default the last cutpoint, or the largest distance.
          x-common: true
          nullable: true
        truncation_percent:
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 100
          description: 'Instead of `truncation`: the percentage of sightings, the farthest, to leave out.'
          nullable: true
        left_truncation:
          default: 0.0
          description: Sightings nearer than this are left out, and so is that part of the covered area.
          minimum: 0
          type: number
          x-common: true
        cutpoints:
          items:
            minimum: 0
            type: number
          maxItems: 201
          type: array
          description: The limits of bins (lower, upper] to analyse the distances in. Recorded bands are bins without this.
          nullable: true
        candidates:
          items:
            $ref: '#/components/schemas/Candidate'
          maxItems: 50
          minItems: 1
          type: array
          description: The models to choose among. By default half-normal + cosine, hazard-rate + polynomial and uniform +
            cosine.
          x-common: true
          nullable: true
        criterion:
          default: aic
          description: 'What terms and candidates are chosen by. QAIC suits sightings that are not independent, so in a camera
            survey

            it takes the place of AIC. With an `overdispersion` of 1, QAIC chooses as AIC does.'
          enum:
          - aic
          - aicc
          - qaic
          type: string
        overdispersion:
          minimum: 1
          type: number
          description: 'For QAIC: the factor ĉ. By default χ²/df of the model with the most parameters, and at least 1.'
          nullable: true
        gof_cutpoints:
          items:
            minimum: 0
            type: number
          maxItems: 201
          minItems: 3
          type: array
          description: 'For exact distances: the bins of the chi-square test (by default √n equal ones) and of the histogram.'
          nullable: true
        model_uncertainty:
          enum:
          - include
          - ignore
          - average
          - null
          type: string
          description: 'What to do about the doubt over which candidate is right. `include` adds it to the errors and intervals,

            `average` also averages the estimates over the candidates, and `ignore` takes the chosen one as right. By default

            it is included for the standard candidates, and ignored for your own.'
          x-common: true
          nullable: true
        observers:
          enum:
          - independent
          - trial
          - removal
          - null
          type: string
          description: 'How two observers worked, which measures what is missed on the transect itself. They were `independent`
            of each

            other; or the second set up a `trial` for the first, who did not know of it; or in a `removal` survey the second

            knew of the first''s sightings and added the rest. Left out, each group counts once, and g(0) is taken as 1.'
          x-common: true
          nullable: true
        by:
          maxLength: 200
          minLength: 1
          type: string
          description: 'A column of the transects, strata or sightings, such as the platform or species. Each of its values
            has a

            detection function of its own.'
          x-column: true
          x-common: true
          x-label: Separate functions by
          nullable: true
        each:
          additionalProperties:
            $ref: '#/components/schemas/OwnDetection'
          maxProperties: 500
          type: object
          description: 'For values of `by`: their own truncation, candidates and so on, in place of these outer settings.'
          x-item: Value
          x-key: Value
          x-value: Its own settings
          nullable: true
      type: object
    DetectionChoice:
      additionalProperties: false
      description: The trend under one way in which detection may change over time.
      properties:
        detection_over_time:
          description: The setting.
          enum:
          - shared
          - drifting
          - varying
          - separate
          type: string
        used:
          description: Whether the other results rest on it.
          type: boolean
        n_parameters:
          type: integer
          description: The parameters of its detection functions.
          nullable: true
        delta_aic:
          type: number
          description: Its AIC minus the lowest; or its QAIC, where detection was chosen by that.
          nullable: true
        change:
          description: The last density over the first.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        rate:
          description: The factor for one unit of time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        direction:
          enum:
          - declining
          - increasing
          - uncertain
          - null
          type: string
          description: What the interval of the rate shows.
          nullable: true
        failure:
          type: string
          description: Why it could not be fitted.
          nullable: true
      required:
      - detection_over_time
      - used
      type: object
    DetectionSummaries:
      additionalProperties: false
      description: The detection functions of a survey that has one for each value of `detection.by`.
      properties:
        by:
          description: The column whose values have their own functions.
          type: string
        n:
          description: The sightings that they were fitted to.
          type: integer
        n_left_out:
          description: Sightings outside their function's truncation distances, or without a distance.
          type: integer
        n_parameters:
          description: How many parameters they have together.
          type: integer
        log_likelihood:
          description: The sum of their log-likelihoods.
          type: number
        aic:
          description: The sum of their AICs. It compares with the AIC of one pooled function only at the same truncation
            and bins.
          type: number
        each:
          additionalProperties:
            $ref: '#/components/schemas/DetectionSummary'
          description: The detection function of each value.
          type: object
      required:
      - by
      - n
      - n_left_out
      - n_parameters
      - log_likelihood
      - aic
      - each
      type: object
    DetectionSummary:
      additionalProperties: false
      description: The chosen detection function. Its errors are its own, without any doubt about the choice.
      properties:
        model:
          description: Its key, terms and covariates.
          type: string
        key:
          enum:
          - half-normal
          - hazard-rate
          - uniform
          - gamma
          - negative-exponential
          - null
          type: string
          description: Its key; null for two observers under full independence.
          nullable: true
        adjustment:
          description: Its series; `none` where no term was kept.
          enum:
          - none
          - cosine
          - polynomial
          - hermite
          type: string
        orders:
          description: The orders of its terms.
          items:
            type: integer
          type: array
        covariates:
          description: The covariates of its scale.
          items:
            type: string
          type: array
        n:
          description: The sightings that it was fitted to.
          type: integer
        n_left_out:
          description: Sightings outside the truncation distances, or without a distance.
          type: integer
        truncation:
          description: The right truncation, in the distance unit.
          type: number
        left_truncation:
          description: The left truncation, in the distance unit.
          type: number
        cutpoints:
          items:
            type: number
          type: array
          description: The bins' limits, where distances were binned.
          nullable: true
        n_parameters:
          description: How many parameters it has.
          type: integer
        log_likelihood:
          description: The log-likelihood, with distances in the survey's unit.
          type: number
        aic:
          description: −2ℓ + 2k.
          type: number
        criterion:
          description: What it was chosen by.
          enum:
          - aic
          - aicc
          - qaic
          type: string
        overdispersion:
          type: number
          description: The ĉ of QAIC.
          nullable: true
        p:
          description: The mean probability of detecting a group that is between the truncation distances.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        effective_distance:
          description: A line's effective half-width, or the radius of a point's effective circle, in the distance unit.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        scale:
          description: The key's σ in the distance unit, which for the gamma is its peak; null for the uniform and with covariates.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        shape:
          description: The b of the hazard rate or the gamma.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        coefficients:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: The coefficients of log σ (`(Intercept)`, `name`, `name[class]`), `log(shape)`, and each term (`cosine(2)`).
          type: object
        constrained:
          description: Whether the rule that the curve may not rise or go below 0 changed the fit.
          type: boolean
        gof:
          description: Tests of its fit.
          allOf:
          - $ref: '#/components/schemas/GoodnessOfFit'
        models:
          description: Every candidate, best first.
          items:
            $ref: '#/components/schemas/transecta__detection__summary__ModelRow'
          type: array
        model_uncertainty:
          default: ignore
          description: What the estimates of density do about the other candidates; `ignore` where there are none.
          enum:
          - include
          - ignore
          - average
          type: string
        effective_distance_across_models:
          description: 'The effective distance with the doubt about the model in its error, or averaged over the models, as

            `model_uncertainty` says; null where that is `ignore`.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        g0:
          description: 'With two observers: the mean chance of counting a group on the transect, or at a gamma key''s peak.
            `p` and

            `effective_distance` include it.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        observers:
          description: 'With two observers: the recapture model, and who saw what.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ObserverSummary'
      required:
      - model
      - key
      - adjustment
      - orders
      - covariates
      - n
      - n_left_out
      - truncation
      - left_truncation
      - cutpoints
      - n_parameters
      - log_likelihood
      - aic
      - criterion
      - overdispersion
      - p
      - effective_distance
      - scale
      - shape
      - coefficients
      - constrained
      - gof
      - models
      type: object
    DetectionsVariance:
      additionalProperties: false
      description: 'The variance of the number of sightings n, against its estimators.


        Where effort differs between replicates, each stratum''s count is first scaled to the design''s mean effort.'
      properties:
        'true':
          type: number
          description: The variance over the replicates.
          nullable: true
        monte_carlo_error:
          type: number
          description: Its standard error.
          nullable: true
        estimators:
          additionalProperties:
            $ref: '#/components/schemas/VarianceEstimator'
          description: By name, as in `encounter_variance`.
          type: object
      required:
      - 'true'
      - monte_carlo_error
      - estimators
      type: object
    Difference:
      additionalProperties: false
      description: The density of individuals for one value of a column against that for another.
      properties:
        column:
          description: The column whose values are compared.
          type: string
        first:
          description: The value that is compared with.
          type: string
        second:
          description: The value that is compared.
          type: string
        within:
          additionalProperties:
            type: string
          description: The stratum, or the values of `by`, that the comparison is confined to; empty for the whole survey.
          type: object
        ratio:
          description: The second density over the first; null where the first is 0.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        density:
          description: The second density minus the first.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        abundance:
          description: The second abundance minus the first; null where an area is unknown.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        p_value:
          type: number
          description: The two-sided p-value of equal densities. It does not allow for the number of comparisons.
          nullable: true
      required:
      - column
      - first
      - second
      - within
      - ratio
      - density
      - abundance
      - p_value
      type: object
    DispersalModel:
      additionalProperties: false
      description: One of the models that were compared.
      properties:
        kernel:
          description: Its dispersal kernel.
          enum:
          - lognormal
          - ribbens
          - 2dt
          type: string
        family:
          description: Its distribution of counts.
          enum:
          - poisson
          - negative-binomial
          type: string
        chosen:
          description: Whether it has the lowest AIC, and so gives the estimates.
          type: boolean
        n_parameters:
          description: How many parameters were estimated.
          type: integer
        log_likelihood:
          description: The maximum, with the factorials.
          type: number
        aic:
          description: Akaike's information criterion.
          type: number
        delta:
          description: Its AIC less the lowest.
          type: number
        weight:
          description: Its Akaike weight.
          type: number
        mean_distance:
          type: number
          description: Its mean distance in metres; null if infinite.
          nullable: true
        median_distance:
          description: Its median distance in metres.
          type: number
        converged:
          description: Whether the search ended at a maximum.
          type: boolean
      required:
      - kernel
      - family
      - chosen
      - n_parameters
      - log_likelihood
      - aic
      - delta
      - weight
      - mean_distance
      - median_distance
      - converged
      type: object
    EditionRequest:
      additionalProperties: false
      description: A request for a new edition.
      properties:
        reason:
          maxLength: 10000
          minLength: 1
          type: string
          description: Why it is run, such as "The season of 2023".
          nullable: true
      type: object
    Effort:
      additionalProperties: false
      description: One monitoring programme, and its power.
      properties:
        years:
          description: Its length.
          type: integer
        transects:
          description: The transects in each survey.
          type: integer
        visits:
          description: The visits to each transect in each survey.
          type: integer
        total_visits:
          description: All its visits to transects, over all its surveys.
          type: integer
        power:
          description: The chance that `trend` will call the population declining.
          type: number
      required:
      - years
      - transects
      - visits
      - total_visits
      - power
      type: object
    Encounter:
      additionalProperties: false
      description: What was searched and seen in a stratum, or overall.
      properties:
        area:
          type: number
          description: In the area unit; null where unknown.
          nullable: true
        covered_area:
          description: The area searched, counted once for each visit.
          type: number
        effort:
          description: The length of line travelled, or the visits to points.
          type: number
        n_transects:
          description: Transects, whether or not anything was seen.
          type: integer
        n:
          description: Sightings that were counted. Shares of unidentified sightings are added up, and the sum is rounded
            up.
          type: integer
        encounter_rate:
          description: Sightings per unit of effort.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        mean_group_size:
          description: The mean size of the groups seen; null without any.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        expected_group_size:
          description: The density of individuals over that of groups; null without any.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - area
      - covered_area
      - effort
      - n_transects
      - n
      - encounter_rate
      - mean_group_size
      - expected_group_size
      type: object
    EncounterSummary:
      additionalProperties: false
      description: Effort and sightings, overall and by stratum.
      properties:
        total:
          description: Over all strata.
          allOf:
          - $ref: '#/components/schemas/Encounter'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/Encounter'
          description: The effort and sightings of each stratum that has effort.
          type: object
      required:
      - total
      - strata
      type: object
    Envelope:
      additionalProperties: false
      description: Where the curves of shuffled stands lie. It is null at a distance without pairs.
      properties:
        lower:
          description: Its lower edge at each distance.
          items:
            type: number
            nullable: true
          type: array
        upper:
          description: Its upper edge at each distance.
          items:
            type: number
            nullable: true
          type: array
      required:
      - lower
      - upper
      type: object
    Exceedance:
      additionalProperties: false
      description: Where density exceeds a threshold. Areas are in the survey's unit.
      properties:
        threshold:
          description: The density.
          type: number
        expected_area:
          description: 'The area that is expected to exceed it: the sum of each cell''s area times its chance.'
          type: number
        likely_area:
          description: The area of the cells whose chance is at least one half.
          type: number
        sure_area:
          description: The area of the cells whose chance is at least the confidence level.
          type: number
        possible_area:
          description: The area of the cells whose chance is above one less the confidence level.
          type: number
      required:
      - threshold
      - expected_area
      - likely_area
      - sure_area
      - possible_area
      type: object
    Execute:
      additionalProperties: false
      description: A request to run a process.
      properties:
        name:
          maxLength: 200
          type: string
          description: A short name that tells the job from others.
          nullable: true
        notes:
          maxLength: 10000
          type: string
          description: Anything worth keeping with it, such as why these settings were chosen.
          nullable: true
        inputs:
          additionalProperties: true
          type: object
        outputs:
          additionalProperties:
            $ref: '#/components/schemas/OutputRequest'
          description: The outputs wanted in the reply; by default all. The others are stored all the same.
          type: object
        response:
          enum:
          - raw
          - document
          - null
          type: string
          description: By default `raw` if `outputs` names any, and otherwise `document`.
          nullable: true
        subscriber:
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Subscriber'
      type: object
    Extrapolation:
      additionalProperties: false
      description: The cells whose covariates each lie in their sampled range, but in a combination that was not sampled.
      properties:
        variables:
          description: The numeric covariates of the formula that were compared.
          items:
            type: string
          type: array
        n_novel:
          description: How many such cells there are.
          type: integer
        share_of_area:
          description: Their share of the mapped area.
          type: number
        share_of_total:
          description: Their share of the mapped animals.
          type: number
      required:
      - variables
      - n_novel
      - share_of_area
      - share_of_total
      type: object
    FieldSummary:
      additionalProperties: false
      description: The latent field.
      properties:
        range:
          description: 'The distance in metres at which its correlation has fallen to 0.14: about the width of a patch.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        standard_deviation:
          description: On the scale of log density.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        edf:
          description: Its effective degrees of freedom.
          type: number
        n_nodes:
          description: The nodes of the lattice that carries it.
          type: integer
        node_spacing:
          description: The metres between those. The map shows no pattern that is finer than this.
          type: number
        distant_factor:
          description: What multiplies density far from the transects, so that it agrees with the counts. It is at most 1.
          type: number
        has_barrier:
          description: Whether a barrier was in its way.
          type: boolean
        group_size:
          description: The expected size that the groups were multiplied by; null where groups were mapped, or all have size
            1.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - range
      - standard_deviation
      - edf
      - n_nodes
      - node_spacing
      - distant_factor
      - has_barrier
      - group_size
      type: object
    FileOptions:
      additionalProperties: false
      description: How to read a file, where the file itself leaves it open.
      properties:
        sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The part to read of a file that has several: a workbook''s sheet, a GeoPackage''s layer, an archive''s
            file.'
          x-label: Sheet or layer
          nullable: true
        encoding:
          maxLength: 200
          minLength: 1
          type: string
          description: The character encoding of text, such as `cp1250`. UTF-8, UTF-16 and Windows-1252 need not be named.
          nullable: true
        decimal_mark:
          enum:
          - point
          - comma
          - null
          type: string
          description: The decimal mark of numbers written as text. Needed only where nothing shows what 1,234 or 1.234 means.
          nullable: true
        time_zone:
          maxLength: 200
          minLength: 1
          type: string
          description: The zone of the times that an R file stores without one, such as `Asia/Bangkok`. By default it is UTC.
          nullable: true
      type: object
    FitCheck:
      additionalProperties: false
      description: The parametric bootstrap, which simulates surveys from the fitted model and fits the model to each.
      properties:
        replicates:
          default: 199
          description: How many surveys to simulate. With 0, the fit is not checked.
          maximum: 10000
          minimum: 0
          type: integer
        seed:
          default: 1
          description: The same seed gives the same numbers.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
      type: object
    FixedParameters:
      additionalProperties: false
      description: Parameters to hold at a value instead of estimating them.
      properties:
        fecundity:
          type: number
          description: The seeds of a tree of mean size.
          nullable: true
        size_exponent:
          type: number
          description: 'The power of size to which fecundity is proportional: 2 for basal area, 0 for no effect.'
          nullable: true
        mu:
          type: number
          description: The lognormal kernel's mean of ln(distance in metres).
          nullable: true
        sigma:
          type: number
          description: The lognormal kernel's standard deviation of ln(distance).
          nullable: true
        scale:
          type: number
          description: The Ribbens or 2Dt kernel's scale in metres.
          nullable: true
        shape:
          type: number
          description: The Ribbens kernel's exponent θ, or the 2Dt kernel's shape.
          nullable: true
        drift:
          type: number
          description: 'The strength of the drift: seed goes exp(2·drift) times as far with it as against it.'
          nullable: true
        direction:
          type: number
          description: Where seed drifts to, in degrees clockwise from north.
          nullable: true
        interaction:
          type: number
          description: A trap's j-th largest source counts with the weight j^−interaction.
          nullable: true
        theta:
          type: number
          description: 'The negative binomial''s θ: a count of mean μ has the variance μ + μ²/θ.'
          nullable: true
      type: object
    Format:
      description: The form that an output is wanted in.
      properties:
        mediaType:
          type: string
          nullable: true
      type: object
    FormulaRow:
      additionalProperties: false
      description: One formula, fitted to independent counts. All are fitted to the same segments.
      properties:
        formula:
          description: Its text.
          type: string
        chosen:
          default: false
          description: Whether the results rest on it.
          type: boolean
        n_parameters:
          anyOf:
          - type: integer
          - type: number
          description: Its coefficients or, with smooths, its effective degrees of freedom; and the family's own parameters.
          nullable: true
        deviance_explained:
          type: number
          description: The share of the deviance of a constant density that it removes.
          nullable: true
        aic:
          type: number
          description: −2ℓ + 2k; for the quasi-Poisson family −2ℓ/ĉ + 2k, with the dispersion ĉ of the largest model.
          nullable: true
        delta:
          type: number
          description: Its `aic` less the smallest.
          nullable: true
        weight:
          type: number
          description: Its Akaike weight.
          nullable: true
        failure:
          type: string
          description: Why it could not be fitted.
          nullable: true
      required:
      - formula
      type: object
    FrameModel:
      additionalProperties: false
      description: The model that predicted the plots which were not counted.
      properties:
        formula:
          description: What density depends on.
          type: string
        coefficients:
          additionalProperties:
            $ref: '#/components/schemas/transecta__formula__inference__Coefficient'
          description: On the scale of density for block kriging, and of its logarithm for the latent field.
          type: object
        covariance:
          description: For block kriging, the nugget and the exponential covariance.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CovarianceSummary'
        range:
          type: number
          description: For the latent field, the metres at which its correlation has fallen to 0.14.
          nullable: true
        sd:
          type: number
          description: For the latent field, its standard deviation on the scale of log density.
          nullable: true
        negative_plots:
          default: 0
          description: The plots in which fewer than no animals are predicted.
          type: integer
      required:
      - formula
      - coefficients
      type: object
    GivenUnits:
      additionalProperties: false
      description: The units of what a survey's files hold. Distances need `distance` and `area`; counts may need none.
      properties:
        distance:
          enum:
          - cm
          - m
          - km
          - ft
          - mi
          - nmi
          - null
          type: string
          description: Of distances to sightings, and so of truncation distances and cutpoints. Also of the widths of strips.
          nullable: true
        area:
          enum:
          - m2
          - ha
          - km2
          - acre
          - mi2
          - nmi2
          - null
          type: string
          description: Of the strata's areas, and so of densities.
          nullable: true
        effort:
          enum:
          - cm
          - m
          - km
          - ft
          - mi
          - nmi
          - null
          type: string
          description: Of line lengths. Needed where a column gives them; otherwise lengths are reported in the distance unit.
          nullable: true
      type: object
    GoodnessOfFit:
      additionalProperties: false
      description: How well the model fits.
      properties:
        cramer_von_mises:
          description: The Cramér–von Mises test; null for binned distances.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/transecta__detection__goodness__FitTest'
        kolmogorov_smirnov:
          description: The Kolmogorov–Smirnov test; null for binned distances.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/transecta__detection__goodness__FitTest'
        chi_square:
          description: The chi-square test.
          allOf:
          - $ref: '#/components/schemas/ChiSquare'
      required:
      - cramer_von_mises
      - kolmogorov_smirnov
      - chi_square
      type: object
    Gradient:
      additionalProperties: false
      description: Density that follows a normal curve in one direction and is constant at right angles to it.
      properties:
        fixed_size:
          default: true
          description: Whether every population has exactly `size` members. If not, `size` is the expected number.
          type: boolean
        group_size:
          description: For herds. `size` then counts groups, and the true abundance is `size` times the mean group size.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GroupSize'
        size:
          description: The number of animals, or of groups where there is a `group_size`; or its expectation.
          maximum: 1000000000000.0
          minimum: 1
          type: number
        process:
          default: gradient
          description: The kind of population.
          type: string
          enum:
          - gradient
        centre:
          default: 0.5
          description: Where density peaks, as a fraction of the region's extent in that direction.
          maximum: 1
          minimum: 0
          type: number
        sd:
          default: 0.13
          description: The curve's standard deviation, as a fraction of the same extent.
          maximum: 100
          minimum: 0.0001
          type: number
        angle:
          default: 90.0
          description: 'The direction in which density changes: degrees clockwise from north.'
          maximum: 360
          minimum: -360
          type: number
      required:
      - size
      type: object
    GridInput:
      additionalProperties: false
      description: Where to predict. With neither `layer` nor `region`, the grid lies over the data's own region or extent.
      properties:
        cell_size:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: 'The side of a cell in metres. By default the spacing of `layer`, or a round size that gives a few
            thousand

            cells.'
          nullable: true
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
          description: 'A layer of points: one whole cell is centred on each, and its columns are covariates.'
          nullable: true
        region:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - polygons
          description: A layer of polygons to clip the cells to.
          nullable: true
      type: object
    GridSummary:
      additionalProperties: false
      description: The cells of the map.
      properties:
        n_cells:
          description: How many there are.
          type: integer
        cell_size:
          description: Their side in metres.
          type: number
        area:
          description: Their area in the survey's unit.
          type: number
        n_dropped:
          description: Cells left out of the grid for lack of a covariate.
          type: integer
        n_extrapolated:
          description: Cells in which a variable lies outside its sampled range.
          type: integer
        n_unseen_level:
          description: Cells with a level that was never sampled.
          type: integer
        n_unpredicted:
          description: Cells without a density, for such a level or because a transform is undefined there.
          type: integer
        n_negative:
          type: integer
          description: Cells whose kriged density was below zero before it was cut.
          nullable: true
        rescaling:
          type: number
          description: What the kriged densities were then multiplied by, to keep their total.
          nullable: true
      required:
      - n_cells
      - cell_size
      - area
      - n_dropped
      - n_extrapolated
      - n_unseen_level
      - n_unpredicted
      - n_negative
      - rescaling
      type: object
    GroupSize:
      additionalProperties: false
      description: 'Animals in a group: one, plus a Poisson number whose mean may vary between groups.'
      properties:
        mean:
          description: The mean number of animals in a group.
          maximum: 1000000.0
          minimum: 1
          type: number
        sd:
          maximum: 1000000.0
          minimum: 0
          type: number
          description: Their standard deviation. The default is the Poisson's, √(mean − 1), which is also the least.
          nullable: true
        distribution:
          default: negative-binomial
          description: 'The shape of sizes that vary more than the Poisson''s. With `log-normal`, fewer groups are very small
            and a few

            are very large.'
          enum:
          - negative-binomial
          - log-normal
          type: string
      required:
      - mean
      type: object
    GroupSummary:
      additionalProperties: false
      description: The map of one group.
      properties:
        group:
          description: Its label.
          type: string
        n_samples:
          description: How many samples it has.
          type: integer
        prediction:
          description: The predictions.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Spread'
        variance:
          description: Their error variances.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Spread'
        grid_mean:
          description: The mean over the grid's area.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        cross_validation:
          description: How well its samples are predicted from each other.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CrossValidation-Output'
      required:
      - group
      - n_samples
      - prediction
      - variance
      - grid_mean
      - cross_validation
      type: object
    Hotspot:
      additionalProperties: false
      description: A round normal bump of density.
      properties:
        x:
          description: Its centre, as a fraction of the way from the region's west end to its east end.
          maximum: 1
          minimum: 0
          type: number
        y:
          description: The same from south to north.
          maximum: 1
          minimum: 0
          type: number
        spread:
          description: Its standard deviation, in metres.
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
        weight:
          default: 1.0
          description: Its number of animals relative to the other hotspots, before it is cut at the region's edge.
          maximum: 1000000000.0
          minimum: 1.0e-09
          type: number
      required:
      - x
      - y
      - spread
      type: object
    Hotspots:
      additionalProperties: false
      description: Density concentrated in fixed places.
      properties:
        fixed_size:
          default: true
          description: Whether every population has exactly `size` members. If not, `size` is the expected number.
          type: boolean
        group_size:
          description: For herds. `size` then counts groups, and the true abundance is `size` times the mean group size.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GroupSize'
        size:
          description: The number of animals, or of groups where there is a `group_size`; or its expectation.
          maximum: 1000000000000.0
          minimum: 1
          type: number
        process:
          default: hotspots
          description: The kind of population.
          type: string
          enum:
          - hotspots
        hotspots:
          default: []
          description: Where. By default, the four unequal zones of Afonso (2009), stretched over the region's bounds.
          items:
            $ref: '#/components/schemas/Hotspot'
          maxItems: 1000
          type: array
        background:
          default: 0.0
          description: The share of the animals that is spread evenly instead.
          maximum: 1
          minimum: 0
          type: number
      required:
      - size
      type: object
    Impact:
      additionalProperties: false
      description: The change in an affected area against that in a control area. A ratio is null where a density is 0.
      properties:
        densities:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: The density of individuals in each area, before and after.
          type: object
        impact_change:
          description: The density after over that before, in the affected area.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        control_change:
          description: The same in the control area.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        ratio:
          description: 'The first change over the second: 0.6 means 40 % fewer than if the area had followed the control.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        difference:
          description: The gain in density in the affected area minus that in the control area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        p_value:
          type: number
          description: The two-sided p-value of a ratio of 1.
          nullable: true
      required:
      - densities
      - impact_change
      - control_change
      - ratio
      - difference
      - p_value
      type: object
    InZone:
      additionalProperties: false
      description: The estimates for one zone.
      properties:
        individuals:
          description: Their density in the zone, and their abundance in the `area` of `encounters`.
          allOf:
          - $ref: '#/components/schemas/Amount'
        groups:
          description: The same for groups.
          allOf:
          - $ref: '#/components/schemas/Amount'
        encounters:
          description: The zone's area, effort and sightings.
          allOf:
          - $ref: '#/components/schemas/Encounter'
      required:
      - individuals
      - groups
      - encounters
      type: object
    IndexAtTime:
      additionalProperties: false
      description: The estimates for one year.
      properties:
        time:
          description: Its label.
          type: string
        value:
          description: The year as a number.
          type: number
        n_sites:
          type: integer
          description: The sites that were counted in it, among those that ever had animals; null for an indicator.
          nullable: true
        n_species:
          type: integer
          description: For an indicator, the species that have an index in this year.
          nullable: true
        counted:
          type: number
          description: The animals that were counted, without weights.
          nullable: true
        imputed_share:
          type: number
          description: The share of the total that comes from the model, and not from counts.
          nullable: true
        total:
          description: The counts that were made and the expected counts of the other sites, with TRIM's error.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        index:
          description: The total over that of the base year, with TRIM's error, which takes the sites as fixed.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        wide_total:
          description: The total, with the error that it has if the sites are a sample.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        wide_index:
          description: The index, with an interval that allows for the choice of sites.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        fitted:
          type: number
          description: The index on the line of the steady `wide_rate`.
          nullable: true
      required:
      - time
      - value
      - n_sites
      - n_species
      - counted
      - imputed_share
      - total
      - index
      - wide_total
      - wide_index
      - fitted
      type: object
    IndexSeries:
      additionalProperties: false
      description: The yearly indices of one population, and what follows from them.
      properties:
        conclusion:
          description: What the series shows, in words.
          type: string
        base_time:
          description: The year in which the index is 1.
          type: string
        times:
          description: The estimates for each year, in order.
          items:
            $ref: '#/components/schemas/IndexAtTime'
          type: array
        wide_rate:
          description: 'The factor by which the counts change in a year: 0.95 is a fall of 5 %. Its interval allows for the
            choice of

            sites and for good and bad years.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        wide_class:
          description: TRIM's classes, applied to the interval of `wide_rate`.
          enum:
          - strong increase
          - moderate increase
          - stable
          - moderate decline
          - strong decline
          - uncertain
          type: string
        direction:
          description: '`declining` or `increasing` where the whole interval of `wide_rate` lies on one side of 1. It is `uncertain`
            for

            two years.'
          enum:
          - declining
          - increasing
          - uncertain
          type: string
        confidence_of_decline:
          description: The one-sided confidence that `wide_rate` is below 1.
          type: number
        threshold:
          description: '`wide_rate` against the threshold; null where the series is too short for a direction.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ThresholdTest'
        year_sd:
          description: The standard deviation of the log index between good and bad years; null with two years.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        rate:
          description: 'TRIM''s rate: the least-squares slope of the log totals. It describes these sites in these years.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        trim_class:
          description: The class that TRIM gives to `rate`.
          enum:
          - strong increase
          - moderate increase
          - stable
          - moderate decline
          - strong decline
          - uncertain
          type: string
      required:
      - conclusion
      - base_time
      - times
      - wide_rate
      - wide_class
      - direction
      - confidence_of_decline
      - threshold
      - year_sd
      - rate
      - trim_class
      type: object
    Inhibition:
      additionalProperties: false
      description: Territorial animals, placed one by one wherever no earlier one is too near.
      properties:
        fixed_size:
          default: true
          description: Whether every population has exactly `size` members. If not, `size` is the expected number.
          type: boolean
        group_size:
          description: For herds. `size` then counts groups, and the true abundance is `size` times the mean group size.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GroupSize'
        size:
          description: The number of animals, or of groups where there is a `group_size`; or its expectation.
          maximum: 1000000000000.0
          minimum: 1
          type: number
        process:
          default: inhibition
          description: The kind of population.
          type: string
          enum:
          - inhibition
        min_distance:
          description: The least distance between two animals, in metres.
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
      required:
      - size
      - min_distance
      type: object
    InspectedReplicate:
      additionalProperties: false
      description: The replicate that the outputs named `replicate_…` hold.
      properties:
        scenario:
          default: 0
          description: The scenario's position once `vary` is multiplied out, counted from 0.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 1000000
        replicate:
          default: 0
          description: The replicate's number, counted from 0. It may be past `replicates`, so one can be drawn without the
            others.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 1000000000
        population:
          description: Its number of animals.
          type: integer
        detections:
          description: Its number of sightings.
          type: integer
        estimates:
          additionalProperties:
            nullable: true
            allOf:
            - $ref: '#/components/schemas/Estimate'
          description: Its abundance by each estimator; null where that failed.
          type: object
        files:
          additionalProperties:
            type: string
          description: For each file of a survey's upload, the output that holds it.
          type: object
        options:
          additionalProperties: true
          description: The options to upload them with.
          type: object
        request:
          additionalProperties: true
          type: object
          description: The process and inputs, less `survey`, that give its main estimate again; null where detection was
            known.
          nullable: true
      required:
      - population
      - detections
      - estimates
      - files
      - options
      - request
      type: object
    JobLabel:
      additionalProperties: false
      description: What the analyst writes on a job.
      properties:
        name:
          maxLength: 200
          type: string
          description: A short name that tells the job from others.
          nullable: true
        notes:
          maxLength: 10000
          type: string
          description: Anything worth keeping with it, such as why these settings were chosen.
          nullable: true
      type: object
    JsonValue: {}
    KeyRequest:
      additionalProperties: false
      description: A request for an API key.
      properties:
        name:
          description: The program that will use it.
          maxLength: 200
          minLength: 1
          type: string
        roles:
          description: Only the operator can make a key for an admin. Otherwise an admin could keep that role after losing
            it.
          items:
            enum:
            - viewer
            - analyst
            - reviewer
            type: string
          minItems: 1
          type: array
      required:
      - name
      - roles
      type: object
    KrigingGridInput:
      additionalProperties: false
      description: Where to predict. With neither `layer` nor `region`, the grid lies around the samples.
      properties:
        cell_size:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: 'The side of a cell in metres. By default the spacing of `layer`, or a round size that gives a few
            thousand

            cells.'
          nullable: true
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
          description: 'A layer of points: one whole cell is centred on each, and its columns are covariates.'
          nullable: true
        region:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - polygons
          description: A layer of polygons to clip the cells to.
          nullable: true
        outline:
          default: false
          description: Keep the map to the outline of the samples, rather than fill a rectangle. A `layer` or `region` comes
            first.
          type: boolean
      type: object
    KrigingGridSummary:
      additionalProperties: false
      description: The cells.
      properties:
        n_cells:
          description: How many there are.
          type: integer
        cell_size:
          description: Their side in metres.
          type: number
        n_dropped:
          description: How many more were left out for a missing covariate.
          type: integer
        n_extrapolated:
          description: How many have a variable of the trend beyond its sampled range.
          type: integer
        n_unseen_level:
          description: How many have a level of a factor that was never sampled.
          type: integer
        n_unpredicted:
          description: How many have no prediction, in one map or more.
          type: integer
        share_outside:
          default: 0.0
          description: The share of their area that lies outside the outline of the samples.
          type: number
      required:
      - n_cells
      - cell_size
      - n_dropped
      - n_extrapolated
      - n_unseen_level
      - n_unpredicted
      type: object
    KrigingInputs:
      additionalProperties: false
      description: The samples, their variogram, and where to predict.
      properties:
        layer:
          description: 'The samples: a layer of points.'
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
        value:
          description: The column that holds the measurements. Rows where it is empty are left out.
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
        transform:
          default: none
          description: 'What is modelled: the values, their natural log, log(1 + value), or their square root.'
          enum:
          - none
          - log
          - log1p
          - sqrt
          type: string
        trend:
          maxLength: 2000
          type: string
          description: A formula for the mean, such as `x + y`, in the position in metres, the layer's columns and `covariates`.
          nullable: true
        group:
          maxLength: 200
          minLength: 1
          type: string
          description: A column such as the date. Samples of different groups are independent, and share one variogram.
          x-column: true
          nullable: true
        covariates:
          default: []
          description: Variables for the trend that are read from other layers.
          items:
            $ref: '#/components/schemas/CovariateInput'
          maxItems: 50
          type: array
        missing_covariates:
          default: refuse
          description: What to do with a sample or cell that lacks a variable of the trend, or a sample without a group.
          enum:
          - refuse
          - drop
          type: string
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        variogram:
          description: The variogram to use or to fit. By default the best of the four models is fitted.
          x-default:
            nugget: true
            partial_sill: null
            scale: null
            smoothness: null
            anisotropy: false
            model: auto
            method: least-squares
            weights: pairs-over-distance-squared
            estimator: classical
            max_distance: null
            bin_width: null
            directions: []
            angle_tolerance: null
          allOf:
          - $ref: '#/components/schemas/VariogramSettings'
        mean:
          maximum: 1.0e+40
          minimum: -1.0e+40
          type: number
          description: The known mean on the transformed scale, for simple kriging. By default it is estimated.
          nullable: true
        neighbours:
          maximum: 250
          minimum: 1
          type: integer
          description: Predict each cell from this many nearest samples. By default all the samples are used.
          nullable: true
        radius:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: Predict each cell from the samples within this many metres, or with `neighbours` from the nearest of
            those.
          nullable: true
        back_transform:
          default: true
          description: Whether predictions of transformed values are brought back, without bias, to the original scale.
          type: boolean
        groups:
          items:
            anyOf:
            - maxLength: 200
              type: string
            - type: number
          maxItems: 50
          minItems: 1
          type: array
          description: The values of the `group` column, such as dates, to make a map for. By default each has one.
          nullable: true
        grid:
          description: 'Where to predict: over a region, at a layer''s points, within the samples'' outline, or on a rectangle.'
          x-default:
            cell_size: null
            layer: null
            region: null
            outline: false
          allOf:
          - $ref: '#/components/schemas/KrigingGridInput'
      required:
      - layer
      - value
      type: object
    KrigingSummary:
      additionalProperties: false
      description: A kriged grid. The variogram and the validation are on the transformed scale.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        n_samples:
          description: How many samples were used, after those at one place were averaged.
          type: integer
        n_dropped:
          description: How many rows were left out for a missing value.
          type: integer
        kind:
          description: Whether the mean was known, constant, or a trend.
          enum:
          - simple
          - ordinary
          - universal
          type: string
        approximation:
          type: string
          enum:
          - vecchia
          - null
          description: Named where all the samples were used, and were too many for exact algebra.
          nullable: true
        variogram:
          description: The model that was used.
          allOf:
          - $ref: '#/components/schemas/CovarianceSummary'
        models:
          description: All the models that were tried, best first.
          items:
            $ref: '#/components/schemas/VariogramCandidate'
          type: array
        grid:
          description: The cells.
          allOf:
          - $ref: '#/components/schemas/KrigingGridSummary'
        prediction:
          description: The predictions of all the maps.
          allOf:
          - $ref: '#/components/schemas/Spread'
        variance:
          description: Their error variances.
          allOf:
          - $ref: '#/components/schemas/Spread'
        grid_mean:
          description: The mean over the grid's area, where there is one map. Local kriging gives it no standard error.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        cross_validation:
          description: How well each sample is predicted from the others, in the same way as the cells.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CrossValidation-Output'
        groups:
          description: The same figures for each group's map; empty without `group`.
          items:
            $ref: '#/components/schemas/GroupSummary'
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - n_samples
      - n_dropped
      - kind
      - approximation
      - variogram
      - models
      - grid
      - prediction
      - variance
      - grid_mean
      - cross_validation
      - groups
      - notices
      - references
      - provenance
      type: object
    Laid:
      additionalProperties: false
      description: A quantity in the layout that was drawn, and over the replicates.
      properties:
        value:
          description: In the layout that was drawn.
          type: number
        mean:
          description: Its mean over the replicates.
          type: number
        minimum:
          description: The least that a replicate had.
          type: number
        maximum:
          description: The most that a replicate had.
          type: number
      required:
      - value
      - mean
      - minimum
      - maximum
      type: object
    LayerOptions:
      additionalProperties: false
      description: How to read a raster, a vector file or a table of points.
      properties:
        sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The part to read of a file that has several: a workbook''s sheet, a GeoPackage''s layer, an archive''s
            file.'
          x-label: Sheet or layer
          nullable: true
        encoding:
          maxLength: 200
          minLength: 1
          type: string
          description: The character encoding of text, such as `cp1250`. UTF-8, UTF-16 and Windows-1252 need not be named.
          nullable: true
        decimal_mark:
          enum:
          - point
          - comma
          - null
          type: string
          description: The decimal mark of numbers written as text. Needed only where nothing shows what 1,234 or 1.234 means.
          nullable: true
        time_zone:
          maxLength: 200
          minLength: 1
          type: string
          description: The zone of the times that an R file stores without one, such as `Asia/Bangkok`. By default it is UTC.
          nullable: true
        missing_values:
          anyOf:
          - items:
              anyOf:
              - type: number
              - maxLength: 200
                minLength: 1
                type: string
            maxItems: 200
            type: array
          - additionalProperties:
              items:
                anyOf:
                - type: number
                - maxLength: 200
                  minLength: 1
                  type: string
              maxItems: 200
              type: array
            maxProperties: 200
            type: object
          default: []
          description: 'Codes that stand for a missing value, such as -999: one list for all the columns, or a list for each
            header.'
        confirmed_values:
          default: []
          description: Values that are right, though a check doubts them. A header confirms its whole column, as it was read.
          items:
            anyOf:
            - type: number
            - maxLength: 200
              minLength: 1
              type: string
          maxItems: 200
          type: array
        name:
          maxLength: 200
          minLength: 1
          type: string
          description: What to call the layer; by default, its file's name.
          nullable: true
        crs:
          maxLength: 20000
          minLength: 1
          type: string
          description: 'The coordinate system of a file that carries none: a code such as `EPSG:32633`, WKT, or `local` (metres).'
          nullable: true
        columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of each role (`x`, `y`, `longitude`, `latitude`, `geometry`) where it is not a usual one.
          maxProperties: 100
          type: object
          x-label: Roles of the columns
          x-roles-of: file
        band:
          maximum: 65535
          minimum: 1
          type: integer
          description: The band to read, counted from 1. Needed where a raster has several.
          nullable: true
        unit:
          maxLength: 200
          minLength: 1
          type: string
          description: The unit of a raster's values, such as `m` or `ft` for heights; by default, the one its file states.
          nullable: true
      type: object
    Level:
      additionalProperties: false
      description: The estimates for one value, or combination of values, of the `by` columns.
      properties:
        individuals:
          description: Individuals.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        groups:
          description: Groups.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        levels:
          additionalProperties:
            type: string
          description: The value of each column.
          type: object
        encounters:
          description: Its effort and sightings.
          allOf:
          - $ref: '#/components/schemas/EncounterSummary'
      required:
      - individuals
      - groups
      - levels
      - encounters
      type: object
    LineDesign:
      additionalProperties: false
      description: Parallel lines across the region. The pieces of a line that a hole or a bay cuts are one transect.
      properties:
        count:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The number of lines, zigzag legs or points. A square grid of points holds this many on average.
          nullable: true
        spacing:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The distance between neighbouring lines, points, or turns of a zigzag, in metres.
          nullable: true
        effort:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The mean total length of line inside the region, in metres; or the number of points.
          nullable: true
        angle:
          default: 0.0
          description: 'The direction of the lines, of a zigzag''s crossings or of a grid''s columns: degrees clockwise from
            north.'
          maximum: 360
          minimum: -360
          type: number
        strata:
          additionalProperties:
            $ref: '#/components/schemas/StratumDesign'
          description: Settings for single strata, by label. The strata with no amount of their own share the design's evenly.
          maxProperties: 500
          type: object
        type:
          default: line
          description: The kind of design.
          type: string
          enum:
          - line
        placement:
          default: systematic
          description: Evenly from a random start, independently, or at random with at least two truncation distances between
            lines.
          enum:
          - systematic
          - random
          - non-overlapping
          type: string
      type: object
    MapAtTime:
      additionalProperties: false
      description: The sums of the best map at one time.
      properties:
        time:
          description: Its label.
          type: string
        value:
          description: The time as a number.
          type: number
        n_segments:
          description: The segments that were surveyed then.
          type: integer
        n_sightings:
          description: The sightings on them.
          type: integer
        n_extrapolated:
          description: Cells in which a variable then lay outside its sampled range.
          type: integer
        total:
          description: Over the whole grid.
          allOf:
          - $ref: '#/components/schemas/Amount'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/Amount'
          description: For each stratum that has predicted cells.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/Amount'
          description: For each zone that has predicted cells.
          type: object
        design_based:
          description: The conventional estimate, over the strata that had effort then.
          allOf:
          - $ref: '#/components/schemas/Amount'
      required:
      - time
      - value
      - n_segments
      - n_sightings
      - n_extrapolated
      - total
      - strata
      - zones
      - design_based
      type: object
    MapChecks:
      additionalProperties: false
      description: Whether the model suits the counts, and where the data support the map.
      properties:
        residuals:
          description: The randomised quantile residuals.
          allOf:
          - $ref: '#/components/schemas/ResidualCheck'
        extrapolation:
          description: Null where the formula has fewer than two numeric covariates.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Extrapolation'
        cross_validation:
          description: Null unless it was asked for.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ValidationSummary'
      required:
      - residuals
      - extrapolation
      - cross_validation
      type: object
    MappedAmount:
      additionalProperties: false
      description: The sum of the cells in an area. Among its variance's shares, `encounter_rate` is that of the count model.
      properties:
        density:
          description: Per unit of area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        abundance:
          description: In the whole area; null where the area is unknown.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        df:
          type: number
          description: Satterthwaite's degrees of freedom for the interval; null where infinite, and in a bootstrap.
          nullable: true
        variance_shares:
          description: The parts of the variance; null where it is 0, and in a bootstrap.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/VarianceShares'
        area:
          description: The area of the cells that were predicted, which the abundance and the density refer to.
          type: number
      required:
      - density
      - abundance
      - area
      type: object
    MappedAmounts:
      additionalProperties: false
      description: Sums of a map's cells, with the covariances between cells and the error of detection.
      properties:
        total:
          description: Over the whole grid.
          allOf:
          - $ref: '#/components/schemas/MappedAmount'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmount'
          description: For each stratum that has predicted cells.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmount'
          description: For each zone that has predicted cells.
          type: object
      required:
      - total
      - strata
      - zones
      type: object
    MappedChange:
      additionalProperties: false
      description: The change in one area between two times. It is that of those very times, be they good or bad years.
      properties:
        first:
          description: The earlier time.
          type: string
        second:
          description: The later time.
          type: string
        ratio:
          description: The later abundance over the earlier; null where nothing was seen at the earlier time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        difference:
          description: The later abundance less the earlier.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        chance_of_decline:
          type: number
          description: The chance that the later abundance is the smaller; null where nothing was seen at either time.
          nullable: true
        map_ratio:
          type: number
          description: The ratio of the map's own totals, where the area's counts have corrected it to give `ratio`; otherwise
            null.
          nullable: true
      required:
      - first
      - second
      - ratio
      - difference
      - chance_of_decline
      type: object
    MappedClass:
      additionalProperties: false
      description: The totals of one class in the best map.
      properties:
        total:
          description: Over the whole grid.
          allOf:
          - $ref: '#/components/schemas/MappedAmount'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmount'
          description: For each stratum that has predicted cells.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmount'
          description: For each zone that has predicted cells.
          type: object
        n_sightings:
          description: Its sightings on the segments that were used.
          type: integer
        covariance:
          additionalProperties:
            type: number
          description: Between its total abundance and that of each class.
          type: object
        design_based:
          description: Its conventional estimate; null for a map over time.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Amounts'
      required:
      - total
      - strata
      - zones
      - n_sightings
      - covariance
      - design_based
      type: object
    MarkCorrelationInputs:
      additionalProperties: false
      description: A mapped stand, and the marks to correlate.
      properties:
        layer:
          description: 'The mapped trees: a layer of points.'
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
        region:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - polygons
          description: The mapped area as a layer of polygons, in place of `window`.
          nullable: true
        crowns:
          description: Crown outlines, from which each tree's crown index is worked out and added to the marks.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CrownsInput'
        seed:
          description: Makes the permutations repeatable.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
        mark:
          anyOf:
          - maxLength: 200
            minLength: 1
            type: string
          - items:
              maxLength: 200
              minLength: 1
              type: string
            maxItems: 10
            minItems: 1
            type: array
          default: dbh
          description: The column of numbers to correlate, or several.
          x-column: true
        species:
          maxLength: 200
          minLength: 1
          type: string
          description: The column of species. It adds curves within and between species, and marks are permuted within species.
          x-column: true
          nullable: true
        species_curves:
          items:
            type: string
          maxItems: 12
          minItems: 1
          type: array
          description: The species that get curves of their own. By default the six commonest.
          nullable: true
        window:
          items:
            type: number
          maxItems: 4
          minItems: 4
          type: array
          description: The mapped rectangle as west, south, east and north, in the coordinates that the trees were uploaded
            in.
          nullable: true
        distances:
          items:
            maximum: 1000000.0
            minimum: 0
            type: number
          maxItems: 1024
          minItems: 1
          type: array
          description: Rising distances in metres at which to give the curves. By default 100 equal steps to `max_distance`.
          nullable: true
        max_distance:
          maximum: 1000000.0
          minimum: 1.0e-06
          type: number
          description: The largest default distance in metres. By default a quarter of the window's width, and less in a large
            stand.
          nullable: true
        half_width:
          maximum: 1000000.0
          minimum: 1.0e-06
          type: number
          description: Half the width of the Epanechnikov kernel in metres. By default 0.15/√(trees per m²), for each curve
            alike.
          nullable: true
        correction:
          default: translation
          description: How pairs are weighted for the neighbours that lie unseen outside the window.
          enum:
          - translation
          - isotropic
          - none
          type: string
        permutations:
          default: 999
          description: How many times the marks are shuffled for the envelopes and the test; 0 for none.
          maximum: 99999
          minimum: 0
          type: integer
        confidence_level:
          default: 0.95
          description: The share of shuffled stands that an envelope holds.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
      required:
      - layer
      type: object
    MarkCorrelationSummary:
      additionalProperties: false
      description: The mark correlations of a stand.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        distances:
          description: The distances of every curve, in metres.
          items:
            type: number
          type: array
        half_width:
          description: Half the kernel's width, in metres.
          type: number
        area:
          description: The window's area in m².
          type: number
        n_trees:
          description: The trees in the window.
          type: integer
        n_outside:
          description: The trees that were left out for lying outside it.
          type: integer
        curves:
          description: The curves of the first mark.
          allOf:
          - $ref: '#/components/schemas/MarkCurves'
        marks:
          additionalProperties:
            $ref: '#/components/schemas/MarkResult'
          description: Every mark with its means and curves, by name.
          type: object
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - distances
      - half_width
      - area
      - n_trees
      - n_outside
      - curves
      - marks
      - notices
      - references
      - provenance
      type: object
    MarkCurves:
      additionalProperties: false
      description: The curves of one mark.
      properties:
        all:
          description: Every pair, relative to the squared mean mark.
          allOf:
          - $ref: '#/components/schemas/Curve'
        within:
          description: The pairs of each species, relative to its squared mean.
          items:
            $ref: '#/components/schemas/Curve'
          type: array
        between:
          description: The pairs of each two species, relative to the product of their means.
          items:
            $ref: '#/components/schemas/Curve'
          type: array
        mixed:
          description: Every pair of different species, relative to the products of their means. Null with one species.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Curve'
      required:
      - all
      - within
      - between
      - mixed
      type: object
    MarkResult:
      additionalProperties: false
      description: What was found for one mark.
      properties:
        n_trees:
          description: The trees in the window that have the mark.
          type: integer
        mean:
          description: Their mean mark, in the column's own unit.
          type: number
        species_means:
          additionalProperties:
            type: number
            nullable: true
          description: The mean mark of each species that has curves.
          type: object
        curves:
          description: The mark correlation of each kind of pair.
          allOf:
          - $ref: '#/components/schemas/MarkCurves'
      required:
      - n_trees
      - mean
      - species_means
      - curves
      type: object
    ModelSummary:
      additionalProperties: false
      description: The count model.
      properties:
        formula:
          description: The one that was used.
          type: string
        response:
          description: What was counted.
          enum:
          - individuals
          - groups
          type: string
        family:
          description: How the counts vary.
          enum:
          - poisson
          - quasipoisson
          - negative-binomial
          - tweedie
          type: string
        offset:
          description: '`effective-area` with counts as the response, or `covered-area` with Σ size/p.'
          type: string
        n_segments:
          description: The segments that it was fitted to.
          type: integer
        n_dropped:
          description: Segments left out for lack of a covariate, or of any ground in view.
          type: integer
        n_sightings:
          description: Sightings on the segments that were used.
          type: integer
        coefficients:
          additionalProperties:
            $ref: '#/components/schemas/transecta__formula__inference__Coefficient'
          description: 'The coefficients of log density in the survey''s unit. Their errors take the detection function as
            known,

            unless its error was propagated.'
          type: object
        terms:
          additionalProperties:
            $ref: '#/components/schemas/TermTest'
          description: Tests of the terms that no interaction contains, other than smooths.
          type: object
        smooths:
          additionalProperties:
            $ref: '#/components/schemas/SmoothSummary'
          description: The penalised smooths and random effects, with their tests and checks.
          type: object
        edf:
          description: The effective degrees of freedom of the formula. Without smooths, it is the number of coefficients.
          type: number
        dispersion:
          description: 'What the family''s variance is multiplied by: 1, Pearson''s scale, or for a spatial model the sill.

            With smooths it is Fletcher''s estimate for the quasi-Poisson family, and REML''s for the Tweedie.'
          type: number
        pearson_scale:
          description: Pearson's χ² over its degrees of freedom.
          type: number
        theta:
          type: number
          description: The parameter of the negative binomial, whose variance is μ + μ²/theta.
          nullable: true
        tweedie_power:
          type: number
          description: The power of the Tweedie family, whose variance is dispersion·μ^power.
          nullable: true
        deviance:
          description: The deviance of the trend.
          type: number
        deviance_explained:
          description: The share of the deviance of a constant density that the formula removes, for independent counts.
          type: number
        residual_df:
          anyOf:
          - type: integer
          - type: number
          description: Segments less `edf`, not counting those of a level in which nothing was seen.
        correlation:
          description: Null for the independent model.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CorrelationSummary'
        propagation:
          description: How far the counts moved the detection probabilities; null unless their error was propagated.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/PropagationSummary'
        latent_field:
          description: Null unless `correlation.method` is `latent`.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/FieldSummary'
        formulas:
          description: The formula and the candidates, by AIC.
          items:
            $ref: '#/components/schemas/FormulaRow'
          type: array
        residual_variogram:
          description: The variogram of the Pearson residuals.
          items:
            $ref: '#/components/schemas/Bin'
          type: array
      required:
      - formula
      - response
      - family
      - offset
      - n_segments
      - n_dropped
      - n_sightings
      - coefficients
      - terms
      - edf
      - dispersion
      - pearson_scale
      - theta
      - tweedie_power
      - deviance
      - deviance_explained
      - residual_df
      - correlation
      - formulas
      - residual_variogram
      type: object
    MonteCarloErrors:
      additionalProperties: false
      description: The standard errors that come from having only so many replicates.
      properties:
        mean:
          type: number
          description: Of the mean, and so of the bias.
          nullable: true
        bias_percent:
          type: number
          description: Of the bias in percent.
          nullable: true
        cv_percent:
          type: number
          description: Of the CV in percent, by the delta method with the third and fourth moments.
          nullable: true
        rmse:
          type: number
          description: Of the root mean squared error.
          nullable: true
        coverage_percent:
          type: number
          description: Of the coverage in percent.
          nullable: true
      type: object
    Multiplier:
      additionalProperties: false
      description: A factor estimated elsewhere, such as a cue rate, the days that dung lasts, or g(0).
      properties:
        name:
          description: What it is. Several entries with one name give its value in different strata, or `where` they differ.
          maxLength: 100
          minLength: 1
          type: string
        estimate:
          description: Its value.
          maximum: 1000000000000.0
          minimum: 1.0e-12
          type: number
        se:
          default: 0.0
          description: Its standard error.
          maximum: 1000000000000.0
          minimum: 0
          type: number
        df:
          minimum: 1
          type: number
          description: The degrees of freedom of that error; by default infinite.
          nullable: true
        operation:
          default: divide
          description: What is done to density with it. Rates of production, times to decay and g(0) all divide.
          enum:
          - divide
          - multiply
          type: string
        strata:
          items:
            type: string
          maxItems: 10000
          minItems: 1
          type: array
          description: The strata that it applies to; by default all.
          nullable: true
        where:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'The transects or sightings that it applies to: for each column a value, a list of values, or `min`
            and `max`.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
      required:
      - name
      - estimate
      type: object
    ObserverSummary:
      additionalProperties: false
      description: The recapture model of the chosen candidate.
      properties:
        configuration:
          description: How the observers worked.
          enum:
          - independent
          - trial
          - removal
          type: string
        labels:
          description: The first observer and the second, as the file names them.
          maxItems: 2
          minItems: 2
          type: array
          items:
            type: string
        independence:
          description: Whether they are taken as independent only on the transect, or at every distance.
          enum:
          - point
          - full
          type: string
        recapture:
          description: The terms that the logit of an observer's chance is linear in.
          items:
            type: string
          type: array
        coefficients:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: Their coefficients, with distance in the distance unit.
          type: object
        g0_first:
          description: The first observer's own chance of seeing a group on the transect.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        g0_second:
          description: The second observer's; null for a trial.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        seen:
          description: Who saw what, over all distances.
          allOf:
          - $ref: '#/components/schemas/SeenBy'
        by_distance:
          description: The same in bins of distance.
          items:
            $ref: '#/components/schemas/SeenBy'
          type: array
        recapture_gof:
          description: The test of who saw what in those bins. Neighbouring bins are pooled until few expected counts are
            small.
          allOf:
          - $ref: '#/components/schemas/CountTest'
        total_gof:
          description: That test and the chi-square test of the distances, added.
          allOf:
          - $ref: '#/components/schemas/CountTest'
        covered_groups:
          additionalProperties:
            type: number
          description: The groups in the covered area with these recapture terms, under each assumption that could be fitted.
          type: object
      required:
      - configuration
      - labels
      - independence
      - recapture
      - coefficients
      - g0_first
      - g0_second
      - seen
      - by_distance
      - recapture_gof
      - total_gof
      - covered_groups
      type: object
    OutputRequest:
      additionalProperties: false
      description: How one output is wanted.
      properties:
        format:
          x-default:
            mediaType: null
          allOf:
          - $ref: '#/components/schemas/Format'
        transmissionMode:
          enum:
          - value
          - reference
          - null
          type: string
          description: By default `value`, except that a results document links to all but the summary.
          nullable: true
      type: object
    Overlap:
      additionalProperties: false
      description: What the animals seen ahead of point counts say of the lines.
      properties:
        trials:
          description: How many animals were seen ahead of a point count and within the lines' truncation distances.
          type: integer
        seen_twice:
          description: How many of them were also seen from the line.
          type: integer
        g0:
          description: The chance that an animal on the line is seen from it; null if none was seen twice. Chance may put
            it above 1.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - trials
      - seen_twice
      - g0
      type: object
    OwnDetection:
      additionalProperties: false
      description: The settings of one value's detection function. What is left out is taken from the outer settings.
      properties:
        truncation:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: Sightings beyond this distance are left out. With it, the outer cutpoints do not apply.
          x-common: true
          nullable: true
        truncation_percent:
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 100
          description: 'Instead of `truncation`: the percentage of sightings, the farthest, to leave out.'
          nullable: true
        left_truncation:
          minimum: 0
          type: number
          description: Sightings nearer than this are left out, and so is that part of the covered area.
          nullable: true
        cutpoints:
          items:
            minimum: 0
            type: number
          maxItems: 201
          type: array
          description: The limits of bins (lower, upper] to analyse the distances in. With them, the outer truncation does
            not apply.
          nullable: true
        candidates:
          items:
            $ref: '#/components/schemas/Candidate'
          maxItems: 50
          minItems: 1
          type: array
          description: The models to choose among.
          x-common: true
          nullable: true
        criterion:
          enum:
          - aic
          - aicc
          - qaic
          - null
          type: string
          description: What terms and candidates are chosen by.
          nullable: true
        overdispersion:
          minimum: 1
          type: number
          description: 'For QAIC: the factor ĉ.'
          nullable: true
        gof_cutpoints:
          items:
            minimum: 0
            type: number
          maxItems: 201
          minItems: 3
          type: array
          description: 'For exact distances: the bins of the chi-square test and of the histogram.'
          nullable: true
        model_uncertainty:
          enum:
          - include
          - ignore
          - average
          - null
          type: string
          description: What to do about the doubt over which candidate is right.
          nullable: true
        observers:
          enum:
          - independent
          - trial
          - removal
          - null
          type: string
          description: 'How its two observers worked. This is never taken from the outer settings: left out, each group counts
            once.'
          x-common: true
          nullable: true
      type: object
    Performance:
      additionalProperties: false
      description: One estimator in one scenario. Failed replicates are counted, and left out of everything else.
      properties:
        truth:
          description: 'The abundance that it aims at: the population''s size, or its expectation where that varies.'
          type: number
        failed:
          description: The replicates that gave no estimate.
          type: integer
        mean:
          type: number
          description: The mean estimate.
          nullable: true
        median:
          type: number
          description: The median estimate.
          nullable: true
        bias:
          type: number
          description: The mean less the truth.
          nullable: true
        bias_percent:
          type: number
          description: The bias as a percentage of the truth.
          nullable: true
        sd:
          type: number
          description: 'The standard deviation of the estimates: the true standard error.'
          nullable: true
        cv_percent:
          type: number
          description: That as a percentage of the mean.
          nullable: true
        rmse:
          type: number
          description: The root mean squared error about the truth.
          nullable: true
        mean_se:
          type: number
          description: The mean of the standard errors that the replicates reported.
          nullable: true
        coverage_percent:
          type: number
          description: How often the interval held the truth. A replicate without one, such as an empty one, counts as a miss.
          nullable: true
        realised_rmse:
          type: number
          description: The root mean squared error about the size of each replicate's own population.
          nullable: true
        realised_coverage_percent:
          type: number
          description: How often the interval held the size of the replicate's own population.
          nullable: true
        monte_carlo_errors:
          description: The standard errors of these figures.
          x-default:
            mean: null
            bias_percent: null
            cv_percent: null
            rmse: null
            coverage_percent: null
          allOf:
          - $ref: '#/components/schemas/MonteCarloErrors'
      required:
      - truth
      - failed
      type: object
    Pilot:
      additionalProperties: false
      description: 'What a pilot survey showed. The squared CV of density falls in proportion to effort: cv² = b/n.'
      properties:
        effort:
          description: The length of its lines in metres, or its visits to points.
          type: number
        detections:
          description: How many sightings it made within the truncation distance.
          type: integer
        dispersion:
          default: 3.0
          description: b, the sightings times the squared CV of density. For a pilot too small to analyse, 3 is usual.
          type: number
      required:
      - effort
      - detections
      type: object
    PilotInput:
      additionalProperties: false
      description: An earlier survey, whose encounter rate and precision are taken to hold in the new one.
      properties:
        survey:
          description: The pilot survey.
          maxLength: 2000
          type: string
          x-reference: survey
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'Which sightings to use: for each column a value, a list of values, or `min` and `max`. All effort
            is kept,

            unless the column describes visits.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        detection:
          description: The truncation and the detection functions to try, in the pilot's own distance unit.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Detection'
        dispersion:
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          minimum: 0
          description: 'The sightings times the squared CV of density. By default it is estimated where `detection` is given
            or the pilot

            has 60 sightings, and is 3 otherwise.'
          x-holds: distances
          nullable: true
      required:
      - survey
      type: object
    PlotAbundanceInputs:
      additionalProperties: false
      description: A survey of counts, and how to analyse it.
      properties:
        method:
          default: ratio
          description: '`ratio` expands the density of the counted plots in each stratum. `latent` and `block-kriging` predict
            each plot

            that was not counted, and need the positions of all the plots.'
          enum:
          - ratio
          - block-kriging
          - latent
          type: string
        formula:
          maxLength: 2000
          minLength: 1
          type: string
          description: 'For `latent` and `block-kriging`: what density depends on, such as `stratum + elevation`. By default
            it is the

            stratum.'
          nullable: true
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'The animals, plots or visits to use: for each column a value, a list of values, or `min` and `max`.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        by:
          default: []
          description: Columns, such as the species or the year, for each of whose values there are estimates.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
          x-label: Results by
        sightability:
          description: 'The correction for groups that were missed. A survey with trials is corrected even without this, by
            the model

            that fits them best.'
          x-holds: counts
          x-label: Own choice of sightability model
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Sightability'
        ratios:
          default: []
          description: Ratios of classes of animals, such as calves to cows.
          items:
            $ref: '#/components/schemas/ClassRatio'
          maxItems: 20
          type: array
        multipliers:
          default: []
          description: Factors that were estimated elsewhere, such as the dung that an animal leaves in a day.
          items:
            $ref: '#/components/schemas/Multiplier'
          maxItems: 100
          type: array
        confidence_level:
          default: 0.95
          description: The level of the intervals.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        survey:
          description: A survey of counts without distances.
          maxLength: 2000
          type: string
          x-reference: survey
          x-suits:
            holds:
            - counts
        zones:
          description: Polygons to give totals for. The plots need positions.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ZonesInput'
        covariates:
          default: []
          description: 'For `latent` and `block-kriging`: variables from map layers. The plots'' own columns need not be named
            here.'
          items:
            $ref: '#/components/schemas/CovariateInput'
          maxItems: 50
          type: array
      required:
      - survey
      type: object
    PlotAbundanceSummary:
      additionalProperties: false
      description: Totals and densities in the survey's units.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        individuals:
          description: The estimates by the chosen method. Where `by` parts the visits, they are those of its last value.
          allOf:
          - $ref: '#/components/schemas/PlotAmounts'
        design_based:
          description: Beside `latent` or `block-kriging`, the estimates of the ratio estimator, which assume no model.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/PlotAmounts'
        ratios:
          additionalProperties:
            nullable: true
            allOf:
            - $ref: '#/components/schemas/Estimate'
          description: The ratios of classes, which are always design-based.
          type: object
        by:
          additionalProperties:
            $ref: '#/components/schemas/PlotLevel'
          description: The results by each value of the `by` columns; several values are joined by " / ".
          type: object
        sightability:
          description: The correction for groups that were missed, if there is one.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/SightabilitySummary'
        model:
          description: The model of `latent` or `block-kriging`.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/FrameModel'
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - individuals
      - design_based
      - ratios
      - by
      - sightability
      - model
      - notices
      - references
      - provenance
      type: object
    PlotAmount:
      additionalProperties: false
      description: How many there are in a stratum, in a zone or overall.
      properties:
        abundance:
          description: In the whole area. It is null where the size of the region is unknown.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        density:
          description: Per unit of area, or per plot where no areas are known. It is null where strata cannot be weighted.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        seen:
          description: The animals that were counted. A plot that was counted several times gives its mean.
          type: number
        corrected:
          description: The animals on the counted plots, after the correction for sightability.
          type: number
        plots_counted:
          description: The plots that were counted.
          type: integer
        plots:
          type: number
          description: The plots that there is room for, where that is known.
          nullable: true
        variance:
          description: The parts of the variance of the abundance.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/VarianceParts'
      required:
      - abundance
      - density
      - seen
      - corrected
      - plots_counted
      type: object
    PlotAmounts:
      additionalProperties: false
      description: The estimates overall, by stratum and by zone.
      properties:
        total:
          description: Over all the strata.
          allOf:
          - $ref: '#/components/schemas/PlotAmount'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/PlotAmount'
          description: For each stratum.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/PlotAmount'
          description: For each zone.
          type: object
      required:
      - total
      - strata
      - zones
      type: object
    PlotDesign:
      additionalProperties: false
      description: A sample of the plots that the region lists. Within a stratum, every plot has the same chance.
      properties:
        type:
          default: plot
          description: The kind of design.
          type: string
          enum:
          - plot
        count:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The number of plots to count, apart from those of strata that have their own.
          nullable: true
        placement:
          default: balanced
          description: Spread evenly over each stratum, or drawn without regard to where they lie.
          enum:
          - balanced
          - random
          type: string
        allocation:
          default: optimal
          description: 'How the strata share the plots: for the most precise total, as a pilot survey shows; or by how many
            plots they

            hold. Without a pilot it is always the latter.'
          enum:
          - optimal
          - proportional
          type: string
        minimum:
          default: 5
          description: The fewest plots that a stratum's share may have.
          maximum: 1000000000
          minimum: 2
          type: integer
        reserves:
          default: 0
          description: How many further plots to draw in each stratum, to replace those that cannot be reached.
          maximum: 1000000000
          minimum: 0
          type: integer
        strata:
          additionalProperties:
            $ref: '#/components/schemas/StratumPlots'
          description: The numbers of plots in single strata, by label.
          maxProperties: 500
          type: object
        plot:
          maxLength: 200
          type: string
          description: The column of the region's layer that names the plots. By default `plot`, or else they are numbered.
          nullable: true
      type: object
    PlotLevel:
      additionalProperties: false
      description: The estimates for all that the filter keeps, or for one value of the `by` columns.
      properties:
        individuals:
          description: The estimates by the chosen method.
          allOf:
          - $ref: '#/components/schemas/PlotAmounts'
        design_based:
          description: Beside `latent` or `block-kriging`, the estimates of the ratio estimator, which assume no model.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/PlotAmounts'
        ratios:
          additionalProperties:
            nullable: true
            allOf:
            - $ref: '#/components/schemas/Estimate'
          description: The ratios of classes, which are always design-based. One is null where its denominator is 0.
          type: object
        model:
          description: The model of `latent` or `block-kriging`.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/FrameModel'
      required:
      - individuals
      - design_based
      - ratios
      - model
      type: object
    PointCounts:
      additionalProperties: false
      description: How the effort and the sightings divide between lines and points.
      properties:
        n_points:
          description: Point counts made, with or without sightings.
          type: integer
        n_from_points:
          description: Sightings kept from them.
          type: integer
        n_from_lines:
          description: Sightings kept from the lines.
          type: integer
        share_replaced:
          description: The share of the planned length that point counts replaced.
          type: number
      required:
      - n_points
      - n_from_points
      - n_from_lines
      - share_replaced
      type: object
    PointDesign:
      additionalProperties: false
      description: Points, on a grid or at random.
      properties:
        count:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The number of lines, zigzag legs or points. A square grid of points holds this many on average.
          nullable: true
        spacing:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The distance between neighbouring lines, points, or turns of a zigzag, in metres.
          nullable: true
        effort:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The mean total length of line inside the region, in metres; or the number of points.
          nullable: true
        angle:
          default: 0.0
          description: 'The direction of the lines, of a zigzag''s crossings or of a grid''s columns: degrees clockwise from
            north.'
          maximum: 360
          minimum: -360
          type: number
        strata:
          additionalProperties:
            $ref: '#/components/schemas/StratumDesign'
          description: Settings for single strata, by label. The strata with no amount of their own share the design's evenly.
          maxProperties: 500
          type: object
        type:
          default: point
          description: The kind of design.
          type: string
          enum:
          - point
        placement:
          default: systematic
          description: 'A grid from a random start; independently; at random with at least two truncation distances between
            points; or

            a grid in which only the rows, or only the columns, are evenly spaced and the others lie at random.'
          enum:
          - systematic
          - random
          - non-overlapping
          - systematic-rows
          - systematic-columns
          type: string
        rows:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: 'With `columns`, in place of `count`: a grid of this many rows over the rectangle that encloses each
            stratum.'
          nullable: true
        columns:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The columns of that grid.
          nullable: true
      type: object
    Posterior:
      additionalProperties: false
      description: The chosen model's posterior. Each estimate is a median, with a standard deviation and a credible interval.
      properties:
        parameters:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: The parameters, by name.
          type: object
        mean_distance:
          description: How far a seed travels on average, in metres; null if infinite.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        median_distance:
          description: The distance within which half the seed lands, in metres.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        modal_distance:
          description: Where a tree's seed lies thickest, in metres.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        means:
          additionalProperties:
            type: number
            nullable: true
          description: The posterior mean of each parameter and distance; null if infinite.
          type: object
        explained_variance:
          type: number
          description: 1 − Σ(count − fitted)²/Σ(count − mean count)², for the posterior mean of the fitted counts.
          nullable: true
        correlation:
          type: number
          description: Pearson's, between the counts and those fitted counts.
          nullable: true
        draws:
          description: How many draws were weighted.
          type: integer
        effective_sample_size:
          description: How many independent draws they are worth.
          type: number
        prior:
          additionalProperties:
            items:
              type: number
            type: array
          description: The prior's ranges, defaults included.
          type: object
      required:
      - parameters
      - mean_distance
      - median_distance
      - modal_distance
      - means
      - explained_variance
      - correlation
      - draws
      - effective_sample_size
      - prior
      type: object
    PowerInputs:
      additionalProperties: false
      description: What is known of the counts, and the programmes to compare.
      properties:
        trend:
          maxLength: 2000
          type: string
          x-reference: job
          x-suits:
            processID:
            - trend
          description: An earlier `trend` job, whose counts show how much years, transects and visits vary.
          nullable: true
        survey:
          maxLength: 2000
          type: string
          x-reference: survey
          description: 'Instead of `trend`: a pilot survey of one year.'
          nullable: true
        variation:
          description: 'Instead of either: the variation to assume.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Variation'
        by:
          type: string
          description: 'With `trend`: the value of its `by` column to plan for, such as one species. By default all together.'
          x-label: Series to plan for
          nullable: true
        stratum:
          type: string
          description: 'With `trend`: the stratum to plan for. By default the whole area.'
          nullable: true
        detection:
          description: 'With `survey`: which distances to use, and which detection functions to try.'
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'With `survey`: which sightings to use. For each column a value, a list of values, or `min` and `max`.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        sightability:
          description: 'With a `survey` of plots: the correction for groups that were missed. One with trials has it unasked.'
          x-holds: counts
          x-label: Own choice of sightability model
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Sightability'
        decline:
          description: The decline that should be detected.
          x-default:
            percent: 30.0
            years: 10.0
          allOf:
          - $ref: '#/components/schemas/Decline'
        years:
          items:
            maximum: 100
            minimum: 3
            type: integer
          maxItems: 20
          minItems: 1
          type: array
          description: The lengths of programme to try, by default 5, 10, 15 and 20. One of 10 years has surveys in years
            1 to 10.
          x-label: Years of monitoring
          nullable: true
        transects:
          items:
            maximum: 10000
            minimum: 2
            type: integer
          maxItems: 8
          minItems: 1
          type: array
          description: The numbers of transects to try, each like those of the pilot. By default half, once and twice its
            number.
          nullable: true
        visits:
          items:
            maximum: 1000000
            minimum: 1
            type: integer
          maxItems: 6
          minItems: 1
          type: array
          description: The numbers of visits to each transect in a year to try. By default the pilot's, and twice as many.
          nullable: true
        every:
          default: 1
          description: The years from one survey to the next.
          maximum: 20
          minimum: 1
          type: integer
        same_transects:
          default: true
          description: Whether the same transects are surveyed every time, rather than new ones.
          type: boolean
        year_cv:
          maximum: 10
          minimum: 0
          type: number
          description: How much density varies between good and bad years. By default the pilot's, or 0.1 if that has too
            few years.
          nullable: true
        wanted_power:
          default: 0.8
          description: The chance of detecting the decline that the programme should have.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        confidence_level:
          default: 0.95
          description: The level of the interval that must lie wholly below a rate of 1.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
      type: object
    PowerSummary:
      additionalProperties: false
      description: The power of each programme, and the least effort that reaches the wanted power.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        conclusions:
          description: What it shows, in words.
          items:
            type: string
          type: array
        programmes:
          description: Every combination of the years, transects and visits that were tried.
          items:
            $ref: '#/components/schemas/Effort'
          type: array
        least_transects:
          description: For each of the years and visits, the fewest transects that reach the wanted power, where any number
            does.
          items:
            $ref: '#/components/schemas/Effort'
          type: array
        least_effort:
          description: Of those, the programme with the fewest visits in all; null if there is none.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Effort'
        least_years:
          description: The shortest programme with the pilot's transects and visits that reaches it; null if it exceeds 100
            surveys.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Effort'
        variation:
          description: The variation that was assumed.
          allOf:
          - $ref: '#/components/schemas/Variation'
        wanted_power:
          description: The power that was asked for.
          type: number
        surveys:
          description: 'The ids of the surveys that it rests on: the pilot, or those of the trend.'
          items:
            type: string
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - conclusions
      - programmes
      - least_transects
      - least_effort
      - least_years
      - variation
      - wanted_power
      - notices
      - references
      - provenance
      type: object
    Precision:
      additionalProperties: false
      description: What the pilot survey foretells. Effort is in metres of line, or in visits to points.
      properties:
        pilot:
          description: Its effort, its sightings and the dispersion that was used.
          allOf:
          - $ref: '#/components/schemas/Pilot'
        required_effort:
          type: number
          description: The effort that gives `target_cv`; null without one.
          nullable: true
        expected_cv:
          description: The coefficient of variation of the total with the transects that were laid.
          type: number
        expected_detections:
          description: The sightings to expect on them.
          type: number
        own_dispersion:
          type: number
          description: The dispersion that an analysis of the pilot gives, whether or not it was used; null if there is none.
          nullable: true
        own_cv:
          type: number
          description: The CV to expect with that dispersion.
          nullable: true
      required:
      - pilot
      - required_effort
      - expected_cv
      - expected_detections
      type: object
    Prior:
      additionalProperties: false
      description: 'A box of [lower, upper] ranges. It is uniform in the logarithm of fecundity, sigma, scale, shape, theta
        and the

        distances, and in the other parameters themselves. What is left out gets a wide range, given in the result.'
      properties:
        fecundity:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The seeds of a tree of mean size.
          nullable: true
        size_exponent:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The power of size to which fecundity is proportional.
          nullable: true
        mu:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The lognormal kernel's μ.
          nullable: true
        sigma:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The lognormal kernel's σ.
          nullable: true
        scale:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The Ribbens or 2Dt kernel's scale in metres.
          nullable: true
        shape:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The Ribbens or 2Dt kernel's shape.
          nullable: true
        mean_distance:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The mean distance in metres, in place of `mu` or `scale`.
          nullable: true
        median_distance:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The median distance in metres, in place of `mu` or `scale`.
          nullable: true
        modal_distance:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The lognormal kernel's mode in metres, in place of `mu`; together with `mean_distance`, of `sigma`
            too.
          nullable: true
        drift:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The strength of the drift.
          nullable: true
        direction:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: Where seed drifts to, in degrees clockwise from north; [-30, 30] is northwards.
          nullable: true
        interaction:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The exponent of the weights by rank.
          nullable: true
        theta:
          items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
          description: The negative binomial's θ.
          nullable: true
      type: object
    ProblemDocument:
      description: Why a request was refused, or a job failed.
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
        detail:
          description: The cause and the remedy, in words for the person who sent the request.
          type: string
        instance:
          type: string
          nullable: true
        errors:
          default: []
          description: Each thing wrong with the input, and where it is.
          items:
            $ref: '#/components/schemas/Cause'
          type: array
        notices:
          default: []
          description: The same causes in the same order, each with its code, its subject and its fix.
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
      required:
      - type
      - title
      - status
      - detail
      type: object
    ProgrammeRequest:
      additionalProperties: false
      description: A named set of analyses on a survey.
      properties:
        name:
          maxLength: 200
          minLength: 1
          type: string
        survey:
          description: Any version of the survey. An edition always runs on the newest.
          maxLength: 2000
          type: string
          x-reference: survey
        analyses:
          items:
            $ref: '#/components/schemas/transecta_service__programmes__plan__Analysis'
          maxItems: 50
          minItems: 1
          type: array
        reason:
          maxLength: 10000
          minLength: 1
          type: string
          description: Why it was made or changed. A change needs one.
          nullable: true
      required:
      - name
      - survey
      - analyses
      type: object
    PropagationSummary:
      additionalProperties: false
      description: How far the counts moved the detection probabilities. A ratio is the new probability over the old.
      properties:
        mean_ratio:
          description: Over all the segments, weighted by their effective areas.
          type: number
        least_ratio:
          description: The smallest on any segment.
          type: number
        greatest_ratio:
          description: The largest on any segment.
          type: number
        largest_shift:
          description: 'The greatest change on any segment, in standard errors of the detection function. Beyond 2, the counts
            and the

            distances disagree.'
          type: number
      required:
      - mean_ratio
      - least_ratio
      - greatest_ratio
      - largest_shift
      type: object
    Provenance:
      description: What is needed to get the same numbers again.
      properties:
        version:
          description: The version of Transecta.
          type: string
        process:
          type: string
        inputs:
          additionalProperties: true
          description: The inputs with every default filled in.
          type: object
        checksums:
          additionalProperties:
            additionalProperties:
              type: string
            type: object
          description: The SHA-256 of each uploaded file, by the upload's id and the file's form field.
          type: object
        uploads:
          additionalProperties:
            additionalProperties: true
            type: object
          description: The `route`, file names and `options` of each upload, by its id, as a request file has them.
          type: object
        seed:
          type: integer
          description: The seed, where chance was used.
          nullable: true
        jobs:
          additionalProperties:
            additionalProperties: true
            type: object
          description: The provenance of each earlier job that it builds on, by that job's id.
          type: object
          x-default: {}
      required:
      - version
      - process
      - inputs
      - checksums
      - uploads
      - seed
      type: object
    PublicationDetails:
      additionalProperties: false
      description: What readers are told of a publication. A title, species, period or extent that is left out is worked out.
      properties:
        title:
          maxLength: 200
          minLength: 1
          type: string
          nullable: true
        description:
          default: ''
          maxLength: 10000
          type: string
        species:
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 1000
          type: array
          description: The names by which people would search for it.
          x-column: true
          nullable: true
        period:
          maxLength: 200
          minLength: 1
          type: string
          description: 'When the surveys were made: `2024`, `2019/2024` or `2024-04-01/2024-06-30`.'
          nullable: true
        extent:
          items:
            type: number
          maxItems: 4
          minItems: 4
          type: array
          description: West, south, east and north, in degrees.
          nullable: true
        licence:
          maxLength: 200
          minLength: 1
          type: string
          description: The terms on which the results may be used, such as CC-BY-4.0.
          nullable: true
        contact:
          maxLength: 200
          minLength: 1
          type: string
          description: Whom to ask about them.
          nullable: true
        creator:
          maxLength: 200
          minLength: 1
          type: string
          description: The people or the organisation that the suggested citation names.
          nullable: true
        citation:
          maxLength: 10000
          type: string
          description: How to cite it, in place of the citation that the service suggests.
          nullable: true
        finest_cell:
          maximum: 1000000.0
          minimum: 0.01
          type: number
          description: 'For a sensitive species: the side in metres of the smallest cell that outsiders see. They then get
            only the

            totals and the coarse maps. Left out, it stays as it was last set. Null lifts it.'
          nullable: true
      type: object
    PublicationRequest:
      additionalProperties: false
      description: What readers are told of a published edition. By default, its title is the programme's name and its number.
      properties:
        title:
          maxLength: 200
          minLength: 1
          type: string
          nullable: true
        description:
          default: ''
          maxLength: 10000
          type: string
        species:
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 1000
          type: array
          description: The names by which people would search for it.
          x-column: true
          nullable: true
        period:
          maxLength: 200
          minLength: 1
          type: string
          description: 'When the surveys were made: `2024`, `2019/2024` or `2024-04-01/2024-06-30`.'
          nullable: true
        extent:
          items:
            type: number
          maxItems: 4
          minItems: 4
          type: array
          description: West, south, east and north, in degrees.
          nullable: true
        licence:
          maxLength: 200
          minLength: 1
          type: string
          description: The terms on which the results may be used, such as CC-BY-4.0.
          nullable: true
        contact:
          maxLength: 200
          minLength: 1
          type: string
          description: Whom to ask about them.
          nullable: true
        creator:
          maxLength: 200
          minLength: 1
          type: string
          description: The people or the organisation that the suggested citation names.
          nullable: true
        citation:
          maxLength: 10000
          type: string
          description: How to cite it, in place of the citation that the service suggests.
          nullable: true
        finest_cell:
          maximum: 1000000.0
          minimum: 0.01
          type: number
          description: 'For a sensitive species: the side in metres of the smallest cell that outsiders see. They then get
            only the

            totals and the coarse maps. Left out, it stays as it was last set. Null lifts it.'
          nullable: true
        finest_cells:
          additionalProperties:
            maximum: 1000000.0
            minimum: 0.01
            type: number
            nullable: true
          description: 'The finest cell of single species, by their values. A species that is left out keeps the limit with
            which the

            programme last published it, as does `finest_cell`. Null lifts a limit.'
          maxProperties: 1000
          type: object
          x-default: {}
        supersedes:
          maxLength: 200
          minLength: 1
          type: string
          description: The id of a published edition of the same programme that this one corrects. That one stays readable.
          nullable: true
        reason:
          maxLength: 10000
          minLength: 1
          type: string
          description: Why it is superseded.
          nullable: true
      type: object
    PublishedTerm:
      additionalProperties: false
      description: One coefficient of a published model of sightability, on the logit scale.
      properties:
        term:
          description: '`intercept`, a column such as `obstruction`, a transform such as `log(size)`, or a level: `activity[moving]`.'
          maxLength: 200
          minLength: 1
          type: string
        estimate:
          description: Its coefficient.
          type: number
      required:
      - term
      - estimate
      type: object
    RegionInput:
      additionalProperties: false
      description: 'The study area: one of `layer`, `survey` and `bounds`.'
      properties:
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - polygons
          description: A layer of polygons, which may have holes. Lengths are then in metres.
          nullable: true
        stratum:
          maxLength: 200
          type: string
          description: The column of that layer that names each polygon's stratum. Without it, the polygons are one region.
          x-column: true
          nullable: true
        survey:
          maxLength: 2000
          type: string
          x-reference: survey
          x-suits:
            collections:
            - region
          description: A survey that was uploaded with a region, whose strata are used. Lengths are then in metres.
          nullable: true
        bounds:
          maxItems: 4
          minItems: 4
          type: array
          items:
            type: number
          description: West, south, east and north of a rectangle, in any unit. Every other length is then in that unit, not
            metres.
          nullable: true
        edges:
          default: minus
          description: 'What happens at the boundary. With `minus`, transects stay inside; with `plus`, they are laid up to
            the

            truncation distance beyond it; `wrap` joins the opposite sides of a rectangle, and `mirror` reflects it.'
          enum:
          - wrap
          - mirror
          - minus
          - plus
          type: string
      type: object
    ReliefInput:
      additionalProperties: false
      description: 'The ground of a scenario: `profile` or `layer`. With a profile, heights are in the unit of the region.'
      properties:
        height_unit:
          enum:
          - cm
          - m
          - km
          - ft
          - null
          type: string
          description: The unit of the raster's heights. By default the one that it declares, or else metres, with a warning.
          nullable: true
        eye_height:
          default: 0.0
          description: Metres from the ground to the observer's eye.
          maximum: 10000
          minimum: 0
          type: number
        animal_height:
          default: 0.0
          description: Metres from the ground to the part of an animal that is seen.
          maximum: 1000
          minimum: 0
          type: number
        line_of_sight:
          default: false
          description: Whether ground hidden from the nearest point of the transect counts as not surveyed. Needs `eye_height`.
          type: boolean
        profile:
          items:
            maxItems: 2
            minItems: 2
            type: array
            items:
              maximum: 1000000000000.0
              minimum: -1000000000000.0
              type: number
          maxItems: 10000
          minItems: 2
          type: array
          description: Pairs of x and height across the region from west to east. The height does not change from south to
            north.
          nullable: true
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - raster
          description: A raster of heights that covers the region, and the strips beyond it unless its edges wrap or mirror.
          nullable: true
      type: object
    Removal:
      additionalProperties: false
      description: The chance that an animal gives a cue in one minute of the count.
      properties:
        formula:
          maxLength: 2000
          minLength: 1
          type: string
          description: 'What the logit of that chance is linear in, such as `hour + day`. By default the best of `candidates`,
            or else

            a constant.'
          x-common: true
          nullable: true
        candidates:
          default: []
          description: Further formulas to compare by AIC.
          items:
            maxLength: 2000
            minLength: 1
            type: string
          maxItems: 50
          type: array
        duration:
          anyOf:
          - exclusiveMinimum: true
            type: number
            minimum: 0
          - maxLength: 200
            minLength: 1
            type: string
          description: 'The minutes that a count lasted, or a column of the visits that holds them. Later detections are left
            out. By

            default every count lasted to the end of the last period in the file.'
          nullable: true
      type: object
    ReplicateChoice:
      additionalProperties: false
      description: One replicate of one scenario.
      properties:
        scenario:
          default: 0
          description: The scenario's position once `vary` is multiplied out, counted from 0.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 1000000
        replicate:
          default: 0
          description: The replicate's number, counted from 0. It may be past `replicates`, so one can be drawn without the
            others.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 1000000000
      type: object
    RerunRequest:
      additionalProperties: false
      description: Which runs of an edition to do again. With no `analysis`, it is every run that has no result.
      properties:
        analysis:
          maxLength: 200
          minLength: 1
          type: string
          nullable: true
        value:
          type: string
          description: The one value to run again, where the analysis has a run for each.
          x-column: true
          nullable: true
        inputs:
          additionalProperties: true
          description: A JSON merge patch of the run's inputs, for this edition alone. To keep it, make it an override as
            well.
          type: object
        reason:
          maxLength: 10000
          minLength: 1
          type: string
          nullable: true
      type: object
    ResidualCheck:
      additionalProperties: false
      description: Whether the counts vary as the model says, by their randomised quantile residuals.
      properties:
        distribution:
          description: What the counts were compared with.
          type: string
        sd:
          description: The standard deviation of the residuals, which should be near 1.
          type: number
        ks_distance:
          description: The largest gap between their distribution and the standard normal one (Kolmogorov–Smirnov).
          type: number
        p_value:
          description: Of that gap. It is too large rather than too small, for the model was fitted to the same counts.
          type: number
        zeros_observed:
          description: The segments on which nothing was seen.
          type: integer
        zeros_expected:
          description: How many the model expects.
          type: number
      required:
      - distribution
      - sd
      - ks_distance
      - p_value
      - zeros_observed
      - zeros_expected
      type: object
    ReviewRequest:
      additionalProperties: false
      description: What a reviewer says of an edition.
      properties:
        verdict:
          enum:
          - approve
          - reject
          - comment
          type: string
        text:
          default: ''
          description: A comment or a rejection needs one.
          maxLength: 10000
          type: string
      required:
      - verdict
      type: object
    SampleFigures:
      additionalProperties: false
      description: A sample of plots in one stratum, or in all.
      properties:
        frame_plots:
          description: How many plots there are.
          type: integer
        plots:
          description: How many were drawn, without the reserves.
          type: integer
        share:
          description: Those as a fraction of all. In a stratum, it is each plot's chance of being drawn.
          type: number
        imbalance:
          description: How unevenly the sample is spread, by the index of Stevens and Olsen; 0 for a perfect spread.
          type: number
        random_imbalance:
          description: The same for a simple random sample of this size, on average.
          type: number
        expected_count:
          type: number
          description: The animals to expect on the plots that were drawn; null without a pilot.
          nullable: true
        expected_abundance:
          type: number
          description: The animals on all the plots, as the pilot has it.
          nullable: true
        expected_cv:
          type: number
          description: The CV to expect of that total; null without a pilot, or where it saw nothing.
          nullable: true
      required:
      - frame_plots
      - plots
      - share
      - imbalance
      - random_imbalance
      - expected_count
      - expected_abundance
      - expected_cv
      type: object
    ScenarioInput:
      additionalProperties: false
      description: One setting to replicate. Its lengths are all metres, or all in the unit of `region.bounds`.
      properties:
        region:
          description: The study area.
          allOf:
          - $ref: '#/components/schemas/RegionInput'
        population:
          description: Where the animals are.
          discriminator:
            mapping:
              clusters: '#/components/schemas/Clusters'
              gradient: '#/components/schemas/Gradient'
              hotspots: '#/components/schemas/Hotspots'
              inhibition: '#/components/schemas/Inhibition'
              surface: '#/components/schemas/SurfaceInput'
              uniform: '#/components/schemas/Uniform'
            propertyName: process
          oneOf:
          - $ref: '#/components/schemas/Uniform'
          - $ref: '#/components/schemas/Inhibition'
          - $ref: '#/components/schemas/Gradient'
          - $ref: '#/components/schemas/Hotspots'
          - $ref: '#/components/schemas/Clusters'
          - $ref: '#/components/schemas/SurfaceInput'
        design:
          description: Where the transects are.
          discriminator:
            mapping:
              adaptive: '#/components/schemas/AdaptiveDesign'
              line: '#/components/schemas/LineDesign'
              point: '#/components/schemas/PointDesign'
              uploaded: '#/components/schemas/UploadedDesignInput'
              zigzag: '#/components/schemas/ZigzagDesign'
            propertyName: type
          oneOf:
          - $ref: '#/components/schemas/LineDesign'
          - $ref: '#/components/schemas/ZigzagDesign'
          - $ref: '#/components/schemas/PointDesign'
          - $ref: '#/components/schemas/AdaptiveDesign'
          - $ref: '#/components/schemas/UploadedDesignInput'
        name:
          maxLength: 300
          minLength: 1
          type: string
          description: What to call it in tables and figures.
          nullable: true
        labels:
          additionalProperties:
            maxLength: 300
            minLength: 1
            type: string
          description: Further columns for its rows in the tables, by header. `vary` fills these in.
          maxProperties: 30
          type: object
        detection:
          description: How animals are really detected.
          x-holds: distances
          allOf:
          - $ref: '#/components/schemas/TrueDetection'
        stratum_detection:
          additionalProperties:
            $ref: '#/components/schemas/TrueDetection'
          description: The same for strata that differ from it, as where another platform surveys them. None may reach farther.
          maxProperties: 500
          type: object
        observers:
          description: Two observers in place of one, who miss some groups even on the transect.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TrueObservers'
        analysis:
          anyOf:
          - type: string
            enum:
            - known
          - $ref: '#/components/schemas/transecta__simulation__analysis__Analysis'
          default: known
          description: '`known` estimates with the true detection function; otherwise these candidates are fitted in each
            replicate.'
        redraw:
          default:
          - population
          - design
          description: What changes between replicates, besides which animals are detected. The rest is drawn once.
          items:
            enum:
            - population
            - design
            type: string
          maxItems: 2
          type: array
        encounter_variance:
          enum:
          - R2
          - R3
          - R4
          - S1
          - S2
          - O1
          - O2
          - O3
          - P2
          - P3
          - poisson
          - null
          type: string
          description: 'The estimator of the variance between transects for the intervals: by default R2 for lines, P2 for
            points.'
          x-holds: distances
          nullable: true
        poisson_factor:
          default: 1.0
          description: 'A count''s variance over its mean where it is taken as Poisson: with `poisson`, or for a lone transect.'
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          x-holds: distances
          minimum: 0
        seed:
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
          description: In place of the study's seed. Vary it to try several fixed populations or layouts.
          nullable: true
        expected_cv:
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          minimum: 0
          description: The CV that a survey design foresaw, as a fraction. A warning says why, if the simulation gives another.
          nullable: true
        terrain:
          description: Uneven ground, over which animals are detected by slant distance.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ReliefInput'
        vary:
          additionalProperties:
            anyOf:
            - items:
                $ref: '#/components/schemas/JsonValue'
              minItems: 1
              type: array
            - additionalProperties:
                $ref: '#/components/schemas/JsonValue'
              minProperties: 1
              type: object
          description: Values to cross for this scenario alone, as in the study's `vary`.
          maxProperties: 12
          type: object
      required:
      - region
      - population
      - design
      - detection
      type: object
    ScenarioResult:
      additionalProperties: false
      description: The summary of one scenario.
      properties:
        name:
          description: Its own name, or else its labels or position.
          type: string
        labels:
          additionalProperties:
            type: string
          description: Its own labels, and the values that `vary` gave it.
          type: object
        replicates:
          description: How many were run.
          type: integer
        true_abundance:
          description: The animals in a fixed population, or else their expected number.
          type: number
        mean_population:
          description: The mean number of animals that the replicates had.
          type: number
        mean_transects:
          description: The mean number of transects.
          type: number
        mean_effort:
          description: The mean length of line, or number of visits to points.
          type: number
        mean_detections:
          description: The mean number of sightings.
          type: number
        empty:
          description: The replicates in which nothing was seen.
          type: integer
        estimators:
          additionalProperties:
            $ref: '#/components/schemas/Performance'
          description: How each estimator of abundance did, by name.
          type: object
        detections_variance:
          description: The true variance of the number of sightings, against each estimator of it.
          allOf:
          - $ref: '#/components/schemas/DetectionsVariance'
        models:
          additionalProperties:
            type: integer
          description: How often each candidate was chosen; empty where the detection function is known, or fitted by stratum.
          type: object
        expected_cv:
          type: number
          description: The CV that a survey design foresaw, as a fraction, to compare with the first estimator's `cv_percent`.
          nullable: true
      required:
      - name
      - labels
      - replicates
      - true_abundance
      - mean_population
      - mean_transects
      - mean_effort
      - mean_detections
      - empty
      - estimators
      - detections_variance
      - models
      type: object
    Search:
      additionalProperties: false
      description: A parameter to estimate. What is left out is chosen from the data.
      properties:
        start:
          maximum: 1.0e+100
          minimum: 0
          type: number
          description: Where the search starts.
          nullable: true
        lower:
          maximum: 1.0e+100
          minimum: 0
          type: number
          description: The least value allowed.
          nullable: true
        upper:
          maximum: 1.0e+100
          minimum: 0
          type: number
          description: The greatest value allowed.
          nullable: true
      type: object
    SeedColumns:
      additionalProperties: false
      description: The headers of the columns that are read.
      properties:
        dbh:
          default: dbh
          description: The trees' diameter at breast height, or another size, in any unit.
          type: string
          x-column: true
        area:
          default: area
          description: The traps' collecting area in m².
          type: string
          x-column: true
        count:
          default: count
          description: The seeds in each trap. A trap whose cell is empty is left out of the fit.
          type: string
          x-column: true
      type: object
    SeedDispersalInputs:
      additionalProperties: false
      description: Trees, traps, and the models to fit.
      properties:
        trees:
          description: 'The trees that shed the seed: a layer of points with their `dbh`.'
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
        traps:
          description: 'The seed traps: a layer of points with their `area` in m² and the `count` of seeds.'
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'Which trees shed the seed: for each column a value, a list of values, or `min` and `max`.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        grid:
          description: Where to map the seed rain. By default around the trees and traps.
          allOf:
          - $ref: '#/components/schemas/GridInput'
        seed:
          description: Makes importance sampling repeatable.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
        columns:
          description: The headers, where they are not `dbh`, `area` and `count`.
          x-default:
            dbh: dbh
            area: area
            count: count
          allOf:
          - $ref: '#/components/schemas/SeedColumns'
        kernel:
          anyOf:
          - enum:
            - lognormal
            - ribbens
            - 2dt
            type: string
          - items:
              enum:
              - lognormal
              - ribbens
              - 2dt
              type: string
            maxItems: 3
            minItems: 1
            type: array
          description: The dispersal kernel, or several to choose among by AIC. By default all three.
          nullable: true
        family:
          anyOf:
          - enum:
            - poisson
            - negative-binomial
            type: string
          - items:
              enum:
              - poisson
              - negative-binomial
              type: string
            maxItems: 2
            minItems: 1
            type: array
          default: poisson
          description: The distribution of the counts, or both to choose between by AIC.
        direction:
          default: false
          description: Whether seed goes further in one direction, as under a prevailing wind.
          type: boolean
        interaction:
          default: false
          description: Whether the trees' contributions to a trap are weighted by their rank rather than simply added.
          type: boolean
        fixed:
          description: Parameters to hold at a value.
          x-default:
            fecundity: null
            size_exponent: null
            mu: null
            sigma: null
            scale: null
            shape: null
            drift: null
            direction: null
            interaction: null
            theta: null
          allOf:
          - $ref: '#/components/schemas/FixedParameters'
        method:
          default: maximum-likelihood
          description: With `importance-sampling`, the posterior is given beside the maximum of the likelihood.
          enum:
          - maximum-likelihood
          - importance-sampling
          type: string
        prior:
          description: 'For importance sampling: the range of each parameter.'
          x-default:
            fecundity: null
            size_exponent: null
            mu: null
            sigma: null
            scale: null
            shape: null
            mean_distance: null
            median_distance: null
            modal_distance: null
            drift: null
            direction: null
            interaction: null
            theta: null
          allOf:
          - $ref: '#/components/schemas/Prior'
        draws:
          default: 4000
          description: 'For importance sampling: the draws from the final proposal.'
          maximum: 200000
          minimum: 500
          type: integer
        confidence_level:
          default: 0.95
          description: The level of the profile and credible intervals.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
      required:
      - trees
      - traps
      type: object
    SeedDispersalSummary:
      additionalProperties: false
      description: The model of lowest AIC at the maximum of its likelihood, with profile intervals.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        kernel:
          description: The chosen kernel.
          enum:
          - lognormal
          - ribbens
          - 2dt
          type: string
        family:
          description: The chosen distribution of counts.
          enum:
          - poisson
          - negative-binomial
          type: string
        log_likelihood:
          description: The maximum, with the factorials.
          type: number
        aic:
          description: Akaike's information criterion.
          type: number
        parameters:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: The parameters, by name. An interval's end is null where the data set none; a held parameter has no
            error.
          type: object
        mean_distance:
          description: How far a seed travels on average, in metres; null if infinite.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        median_distance:
          description: The distance within which half the seed lands, in metres.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        modal_distance:
          description: 'Where a tree''s seed lies thickest, in metres: 0 for the Ribbens and 2Dt kernels.'
          allOf:
          - $ref: '#/components/schemas/Estimate'
        explained_variance:
          type: number
          description: 1 − Σ(count − fitted)²/Σ(count − mean count)².
          nullable: true
        correlation:
          type: number
          description: Pearson's, between the counts and the fitted counts.
          nullable: true
        overdispersion:
          description: Pearson's χ² over its degrees of freedom; about 1 if the family suits the counts.
          type: number
        models:
          description: Every model that was fitted, best first.
          items:
            $ref: '#/components/schemas/DispersalModel'
          type: array
        posterior:
          description: 'With importance sampling: the posterior.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Posterior'
        mean_dbh:
          type: number
          description: The size of the tree whose seeds `fecundity` counts, in the column's unit; null where size plays no
            part.
          nullable: true
        n_trees:
          description: How many trees shed seed.
          type: integer
        n_traps:
          description: How many traps have a count.
          type: integer
        n_seeds:
          description: The seeds in them.
          type: integer
        reach:
          description: The longest distance from a tree to a trap, in metres. The kernel beyond it is extrapolated.
          type: number
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - kernel
      - family
      - log_likelihood
      - aic
      - parameters
      - mean_distance
      - median_distance
      - modal_distance
      - explained_variance
      - correlation
      - overdispersion
      - models
      - posterior
      - mean_dbh
      - n_trees
      - n_traps
      - n_seeds
      - reach
      - notices
      - references
      - provenance
      type: object
    SeenBy:
      additionalProperties: false
      description: Who saw the groups between two distances, and what the recapture model expects of those groups.
      properties:
        lower:
          description: The nearer distance, in the distance unit.
          type: number
        upper:
          description: The farther distance.
          type: number
        first_only:
          description: Groups that only the first observer saw. In a removal survey, all that the first saw.
          type: integer
        second_only:
          description: Groups that only the second observer saw.
          type: integer
        both:
          type: integer
          description: Duplicates; null for a removal survey.
          nullable: true
        expected_first_only:
          type: number
          description: What the model expects; null for a trial, which does not use these groups to fit it.
          nullable: true
        expected_second_only:
          description: What the model expects.
          type: number
        expected_both:
          type: number
          description: What the model expects; null for a removal survey.
          nullable: true
      required:
      - lower
      - upper
      - first_only
      - second_only
      - both
      - expected_first_only
      - expected_second_only
      - expected_both
      type: object
    SegmentSettings:
      additionalProperties: false
      description: How lines are cut.
      properties:
        length:
          description: The length of a segment in metres, along the line. A line's last segment is shorter.
          exclusiveMinimum: true
          type: number
          minimum: 0
        equal:
          default: false
          description: Cut each line into equal pieces instead, as many as bring them nearest to `length`.
          type: boolean
      required:
      - length
      type: object
    Series:
      additionalProperties: false
      description: The densities of one population over time, and what follows from them.
      properties:
        conclusion:
          description: What the series shows, in words.
          type: string
        strata:
          description: The strata that it covers at every time.
          items:
            type: string
          type: array
        times:
          description: The estimates for each time, in order.
          items:
            $ref: '#/components/schemas/AtTime'
          type: array
        covariance:
          description: The covariance between the densities. Times the squared area, it is that between the abundances.
          items:
            items:
              type: number
            type: array
          type: array
        change:
          description: The last density over the first; null where the first is 0.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        changes:
          description: The change between every two times. In a very large analysis, only that from the first and from the
            previous.
          items:
            $ref: '#/components/schemas/Change'
          type: array
        rate:
          description: 'The factor by which density changes in one unit of time: 0.95 is a fall of 5 %. Null without sightings.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        direction:
          description: '`declining` or `increasing` where the whole interval of the rate lies on one side of 1. It is

            `uncertain` for two times, and for times that span less than a year and a half.'
          enum:
          - declining
          - increasing
          - uncertain
          type: string
        confidence_of_decline:
          type: number
          description: The one-sided confidence that the rate is below 1.
          nullable: true
        threshold:
          description: The rate against the threshold; null where the series is too short for a direction.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ThresholdTest'
        year_sd:
          description: The standard deviation of log density between good and bad years; null with two times.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        variation:
          description: How the counts vary, for a study of power.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Variation'
      required:
      - conclusion
      - strata
      - times
      - covariance
      - change
      - changes
      - rate
      - direction
      - confidence_of_decline
      - threshold
      - year_sd
      - variation
      type: object
    Sightability:
      additionalProperties: false
      description: The chance that a group is seen, from the survey's trials or from a published model.
      properties:
        formula:
          maxLength: 2000
          minLength: 1
          type: string
          description: 'What the chance depends on in the trials, such as `obstruction + log(size)`. By default AIC chooses
            among the

            columns that both the trials and the groups have.'
          x-common: true
          nullable: true
        coefficients:
          default: []
          description: 'Instead of trials: the terms of a published model.'
          items:
            $ref: '#/components/schemas/PublishedTerm'
          maxItems: 30
          type: array
        covariance:
          default: []
          description: The covariance matrix of those coefficients, in their order. Without it they are taken as exact.
          items:
            items:
              type: number
            type: array
          maxItems: 30
          type: array
        extrapolate:
          default: false
          description: Whether to correct groups whose covariates lie far beyond those of the trials. Otherwise they are refused.
          type: boolean
        correct:
          default: true
          description: False leaves the survey's trials unused.
          type: boolean
          x-label: Correct for missed groups
      type: object
    SightabilitySummary:
      additionalProperties: false
      description: The logistic model of the chance that a group is seen.
      properties:
        formula:
          description: What the chance depends on.
          type: string
        coefficients:
          additionalProperties:
            $ref: '#/components/schemas/transecta__formula__inference__Coefficient'
          description: On the logit scale.
          type: object
        n_trials:
          type: integer
          description: The trials; null for a published model.
          nullable: true
        n_seen:
          type: integer
          description: Those in which the group was seen.
          nullable: true
        candidates:
          additionalProperties:
            type: number
          description: The AIC of each formula that was fitted.
          type: object
      required:
      - formula
      - coefficients
      - candidates
      type: object
    SimulationInputs:
      additionalProperties: false
      description: What to simulate.
      properties:
        scenarios:
          description: The settings to compare.
          items:
            $ref: '#/components/schemas/ScenarioInput'
          maxItems: 100000
          minItems: 1
          type: array
        vary:
          additionalProperties:
            anyOf:
            - items:
                $ref: '#/components/schemas/JsonValue'
              minItems: 1
              type: array
            - additionalProperties:
                $ref: '#/components/schemas/JsonValue'
              minProperties: 1
              type: object
          description: 'Values to cross with every scenario: for each field, such as `design.count`, a list or values by name.'
          maxProperties: 12
          type: object
        replicates:
          default: 1000
          description: How many surveys to simulate in each scenario.
          maximum: 1000000000000
          minimum: 1
          type: integer
        seed:
          description: The same seed gives the same replicates, on any number of workers.
          exclusiveMaximum: true
          minimum: 0
          type: integer
          maximum: 9007199254740992
        confidence_level:
          default: 0.95
          description: The level of the intervals whose coverage is measured.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        inspect:
          description: The replicate to give as a map, as features and as survey files.
          x-default:
            scenario: 0
            replicate: 0
          allOf:
          - $ref: '#/components/schemas/ReplicateChoice'
      required:
      - scenarios
      type: object
    SimulationSummary:
      additionalProperties: false
      description: How each estimator did in each scenario.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        scenarios:
          description: In the order given, with the last field of `vary` changing fastest.
          items:
            $ref: '#/components/schemas/ScenarioResult'
          type: array
        inspected:
          description: One replicate in full.
          allOf:
          - $ref: '#/components/schemas/InspectedReplicate'
        conclusions:
          description: The CV that a survey design foresaw beside the simulated one, for the first ten scenarios that have
            one.
          items:
            type: string
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - scenarios
      - inspected
      - notices
      - references
      - provenance
      type: object
    SiteAbundanceInputs:
      additionalProperties: false
      description: A survey of sites, and its model. The survey decides which parts of detection the model has.
      properties:
        survey:
          description: The survey.
          maxLength: 2000
          type: string
          x-reference: survey
        detection:
          description: Which distances to use, and which detection functions to try.
          x-holds: distances
          x-standard-candidates:
          - adjustment: cosine
            key: half-normal
          - adjustment: polynomial
            key: hazard-rate
          - adjustment: cosine
            key: uniform
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata,
            transects

            or visits chooses their effort too. A column of the animals keeps all of the effort.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        formula:
          maxLength: 2000
          minLength: 1
          type: string
          description: 'What the log of abundance is linear in, such as `forest + I(forest^2)`. It may use the columns of
            the sites,

            `stratum`, the `covariates`, and the map coordinates `x` and `y`. By default the best of `candidates`, or else
            the

            sum of the covariates and the stratum.'
          nullable: true
        candidates:
          default: []
          description: Further formulas to compare by AIC. Without `formula`, the best of them is used.
          items:
            maxLength: 2000
            minLength: 1
            type: string
          maxItems: 50
          type: array
        family:
          enum:
          - poisson
          - negative-binomial
          - zero-inflated-poisson
          - null
          type: string
          description: How the number of animals varies among sites that are alike. By default AIC chooses among the three.
          nullable: true
        visits:
          description: 'Where sites were visited more than once: the chance that an animal is counted, or is present, on a
            visit.'
          x-default:
            formula: null
            candidates: []
          allOf:
          - $ref: '#/components/schemas/Visits'
        removal:
          description: 'Where the minute of first detection was recorded: the chance that an animal gives a cue.'
          x-default:
            formula: null
            candidates: []
            duration: null
          allOf:
          - $ref: '#/components/schemas/Removal'
        time:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The column, such as the year, whose values each have animals of their own. Only the visits within
            one value

            count the same animals. By default it is the year, where the visits show one.'
          x-column: true
          nullable: true
        random_effect:
          maxLength: 200
          minLength: 1
          type: string
          description: 'What shares a random effect on log abundance: `site`, `none`, or a column such as the route. By default
            it is

            the site where sites were counted at several times.'
          nullable: true
        covariates:
          default: []
          description: Variables that are read from map layers, at the sites and in the cells.
          items:
            $ref: '#/components/schemas/CovariateInput'
          maxItems: 50
          type: array
        grid:
          description: The cells to map density on, and to add up for the totals. Without it there is no map.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GridInput'
        zones:
          description: Polygons, or rings round a footprint, that each get a total. They need a `grid`.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ZonesInput'
        predict_at:
          additionalProperties:
            anyOf:
            - type: number
            - type: string
          maxProperties: 50
          type: object
          description: Values that variables of the formula take in every cell. By default the map is of the last time.
          nullable: true
        fit_check:
          description: The parametric bootstrap that checks the fit.
          x-default:
            replicates: 199
            seed: 1
          allOf:
          - $ref: '#/components/schemas/FitCheck'
      required:
      - survey
      type: object
    SiteAbundanceSummary:
      additionalProperties: false
      description: Abundance and density in the survey's units. They are null where the data cannot tell them from detection.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        parts:
          description: 'What told of detection: `distances`, `removal`, `visits`, or several of them.'
          items:
            type: string
          type: array
        individuals:
          description: The totals over the grid or, without one, over strata of known area.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Totals'
        mean_abundance:
          description: The animals that the model expects at a site, over all sites and times.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        mean_density:
          description: The same in a unit of area, where the sites' areas are known.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        density_present:
          description: 'With distances and repeated visits: the density of the animals that are present and detectable on
            one visit.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        mean_count:
          description: The animals that were detected on a visit. This is an index, which does not rest on the model.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        by_time:
          additionalProperties:
            $ref: '#/components/schemas/SiteMeans'
          description: These means for the sites of each time, if there are several.
          type: object
        chances:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: The mean of each factor of detection, by the name of its part, and of their product (`overall`).
          type: object
        group_size:
          description: The mean size, where groups were detected.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        model:
          description: The model that is reported.
          allOf:
          - $ref: '#/components/schemas/transecta__sites__results__ModelRow'
        models:
          description: All of the candidates, best first.
          items:
            $ref: '#/components/schemas/transecta__sites__results__ModelRow'
          type: array
        coefficients:
          description: The parameters of the reported model.
          items:
            $ref: '#/components/schemas/transecta__sites__results__Coefficient'
          type: array
        fit_check:
          description: The tests of the parametric bootstrap.
          items:
            $ref: '#/components/schemas/transecta__sites__results__FitTest'
          type: array
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - parts
      - individuals
      - mean_abundance
      - mean_density
      - density_present
      - mean_count
      - by_time
      - chances
      - group_size
      - model
      - models
      - coefficients
      - fit_check
      - notices
      - references
      - provenance
      type: object
    SiteMeans:
      additionalProperties: false
      description: Means over some sites.
      properties:
        sites:
          description: How many sites.
          type: integer
        mean_count:
          description: The animals that were detected on a visit. This is an index, which does not rest on the model.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        mean_abundance:
          description: The animals that the model expects at a site. It is null if abundance cannot be told from detection.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        mean_density:
          description: The same in a unit of area, where the sites' areas are known.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        density_present:
          description: 'With distances and repeated visits: the density of the animals that are present and detectable on
            one visit.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - sites
      - mean_count
      - mean_abundance
      - mean_density
      - density_present
      type: object
    SmoothSummary:
      additionalProperties: false
      description: A penalised smooth or a random effect.
      properties:
        edf:
          description: 'Its effective degrees of freedom: 1 is a straight line, and 0 is no effect.'
          type: number
        max_df:
          description: The most that its basis allows, which is usually `k` less 1.
          type: integer
        reference_df:
          description: The degrees of freedom of its test.
          type: number
        statistic:
          description: F where the dispersion is estimated, and otherwise χ².
          type: number
        p_value:
          description: The chance of so large a statistic if it had no effect. It is approximate.
          type: number
        k_index:
          type: number
          description: How much the residuals of neighbours along its variables differ. Well below 1, some pattern is left
            in them.
          nullable: true
        k_p_value:
          type: number
          description: The chance of so low a `k_index` if no pattern were left.
          nullable: true
        concurvity:
          description: The share of the fitted smooth that the other terms could reproduce, from 0 to 1.
          type: number
        worst_concurvity:
          description: The same, for the least favourable shape that the smooth could have.
          type: number
        standard_deviation:
          type: number
          description: For a random effect, that of its levels on the scale of log density.
          nullable: true
      required:
      - edf
      - max_df
      - reference_df
      - statistic
      - p_value
      - k_index
      - k_p_value
      - concurvity
      - worst_concurvity
      - standard_deviation
      type: object
    Spread:
      additionalProperties: false
      description: A quantity over the cells that have a prediction.
      properties:
        mean:
          description: Its mean, weighted by the cells' areas.
          type: number
        min:
          description: Its least value.
          type: number
        max:
          description: Its greatest value.
          type: number
      required:
      - mean
      - min
      - max
      type: object
    StratifiedSeries:
      additionalProperties: false
      description: The series of the whole area, and that of each stratum.
      properties:
        conclusion:
          description: What the series shows, in words.
          type: string
        strata:
          description: The strata that it covers at every time.
          items:
            type: string
          type: array
        times:
          description: The estimates for each time, in order.
          items:
            $ref: '#/components/schemas/AtTime'
          type: array
        covariance:
          description: The covariance between the densities. Times the squared area, it is that between the abundances.
          items:
            items:
              type: number
            type: array
          type: array
        change:
          description: The last density over the first; null where the first is 0.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        changes:
          description: The change between every two times. In a very large analysis, only that from the first and from the
            previous.
          items:
            $ref: '#/components/schemas/Change'
          type: array
        rate:
          description: 'The factor by which density changes in one unit of time: 0.95 is a fall of 5 %. Null without sightings.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        direction:
          description: '`declining` or `increasing` where the whole interval of the rate lies on one side of 1. It is

            `uncertain` for two times, and for times that span less than a year and a half.'
          enum:
          - declining
          - increasing
          - uncertain
          type: string
        confidence_of_decline:
          type: number
          description: The one-sided confidence that the rate is below 1.
          nullable: true
        threshold:
          description: The rate against the threshold; null where the series is too short for a direction.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ThresholdTest'
        year_sd:
          description: The standard deviation of log density between good and bad years; null with two times.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        variation:
          description: How the counts vary, for a study of power.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Variation'
        by_stratum:
          additionalProperties:
            $ref: '#/components/schemas/Series'
          description: The series of each stratum that has effort at two or more times; empty where there is one stratum.
          type: object
      required:
      - conclusion
      - strata
      - times
      - covariance
      - change
      - changes
      - rate
      - direction
      - confidence_of_decline
      - threshold
      - year_sd
      - variation
      - by_stratum
      type: object
    StratumDesign:
      additionalProperties: false
      description: What differs in one stratum.
      properties:
        count:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The number of lines, zigzag legs or points. A square grid of points holds this many on average.
          nullable: true
        spacing:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The distance between neighbouring lines, points, or turns of a zigzag, in metres.
          nullable: true
        effort:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The mean total length of line inside the region, in metres; or the number of points.
          nullable: true
        angle:
          maximum: 360
          minimum: -360
          type: number
          description: Degrees clockwise from north.
          nullable: true
      type: object
    StratumPlots:
      additionalProperties: false
      description: What is fixed in one stratum.
      properties:
        count:
          description: The number of plots to count there.
          maximum: 1000000000
          minimum: 1
          type: integer
      required:
      - count
      type: object
    Subscriber:
      additionalProperties: false
      description: Where to send signed callbacks. The operator must have listed the hosts.
      properties:
        successUri:
          type: string
          nullable: true
        inProgressUri:
          type: string
          nullable: true
        failedUri:
          type: string
          nullable: true
      type: object
    SurfaceBootstrap:
      additionalProperties: false
      description: The totals of the best map, with the standard deviation and the percentiles of their resamples.
      properties:
        total:
          description: Over the whole grid.
          allOf:
          - $ref: '#/components/schemas/MappedAmount'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmount'
          description: For each stratum that has predicted cells.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmount'
          description: For each zone that has predicted cells.
          type: object
        replicates:
          description: Resamples drawn.
          type: integer
        failed:
          description: How many resamples were left out because a model could not be fitted.
          type: integer
        empty:
          description: How many resamples had no sighting. They count as 0.
          type: integer
        seed:
          description: The seed.
          type: integer
        models:
          additionalProperties:
            type: integer
          description: How often each detection function was used.
          type: object
        classes:
          additionalProperties:
            $ref: '#/components/schemas/MappedAmounts'
          description: The same totals for each of the `classes`.
          type: object
      required:
      - total
      - strata
      - zones
      - replicates
      - failed
      - empty
      - seed
      - models
      type: object
    SurfaceCovariateInput:
      additionalProperties: false
      description: A variable that is read from a map layer, or from another layer at each time.
      properties:
        name:
          description: What formulas call it.
          maxLength: 100
          minLength: 1
          type: string
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          description: A raster or polygons; for `distance`, points, lines or polygons.
          nullable: true
        method:
          default: point
          description: 'How a place gets its value. `point`: the raster cell or polygon under the centre. `distance`: metres
            from the

            centre to the nearest feature. `area-mean`, `area-majority`: the mean, or the commonest value, by area over the

            strip or cell.'
          enum:
          - point
          - distance
          - area-mean
          - area-majority
          type: string
        column:
          maxLength: 200
          type: string
          description: For polygons, the column that holds the values. By default the one called `name`.
          x-column: true
          nullable: true
        layers:
          additionalProperties:
            maxLength: 2000
            type: string
            x-reference: layer
          maxProperties: 100
          type: object
          description: 'Instead of `layer`, for a covariate that changes: the layer for each value of `time`.'
          nullable: true
      required:
      - name
      type: object
    SurfaceDensities:
      additionalProperties: false
      description: Density per surface area, overall and by stratum. Abundance is the same on the map and on the surface.
      properties:
        total:
          description: Over all strata that have effort.
          allOf:
          - $ref: '#/components/schemas/SurfaceDensity'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/SurfaceDensity'
          description: The densities of each stratum that has effort.
          type: object
      required:
      - total
      - strata
      type: object
    SurfaceDensity:
      additionalProperties: false
      description: The surface of a stratum or of the whole, and the animals on it.
      properties:
        surface_ratio:
          description: Surface area over map area, by the triangles of Jenness (2004).
          type: number
        measured_over:
          description: '`region` where the survey has polygons that the elevation model covers; otherwise `strips`, a sample
            of it.'
          enum:
          - region
          - strips
          type: string
        surface_area:
          type: number
          description: In the area unit; null where the map area is unknown.
          nullable: true
        individuals:
          description: Individuals per unit of surface area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        groups:
          description: Groups per unit of surface area.
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - surface_ratio
      - measured_over
      - surface_area
      - individuals
      - groups
      type: object
    SurfaceGridInput:
      additionalProperties: false
      description: Where to predict. With neither `layer` nor `region`, the grid lies over the survey's region.
      properties:
        cell_size:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: 'The side of a cell in metres. By default the spacing of `layer`, or a round size that gives a few
            thousand

            cells.'
          nullable: true
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
          description: 'A layer of points: one whole cell is centred on each, and its columns are covariates.'
          nullable: true
        region:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - polygons
          description: A layer of polygons to clip the cells to.
          nullable: true
        area_column:
          maxLength: 200
          type: string
          description: The column of `layer` that gives the area each cell stands for. By default each is a whole square.
          x-column: true
          nullable: true
        area_unit:
          enum:
          - m2
          - ha
          - km2
          - acre
          - mi2
          - nmi2
          - null
          type: string
          description: The unit of that column. By default it is the survey's unit of area.
          nullable: true
      type: object
    SurfaceInput:
      additionalProperties: false
      description: 'Animals placed independently, in proportion to a map of density: `layer` or `job`.'
      properties:
        fixed_size:
          default: true
          description: Whether every population has exactly `size` members. If not, `size` is the expected number.
          type: boolean
        group_size:
          description: For herds. `size` then counts groups, and the true abundance is `size` times the mean group size.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GroupSize'
        process:
          default: surface
          description: The kind of population.
          type: string
          enum:
          - surface
        size:
          maximum: 1000000000000.0
          minimum: 1
          type: number
          description: 'The number of animals, or of groups where there is a `group_size`; or its expectation. By default,
            what a fitted

            surface holds inside the region. A raster, or herds, need it given.'
          nullable: true
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - raster
          description: A raster of relative density.
          nullable: true
        job:
          maxLength: 2000
          type: string
          x-reference: job
          x-suits:
            processID:
            - density-surface
          description: A `density-surface` job.
          nullable: true
      type: object
    SurveyOptions:
      additionalProperties: false
      description: How to read a survey. `sheet` is that of the sightings.
      properties:
        sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The part to read of a file that has several: a workbook''s sheet, a GeoPackage''s layer, an archive''s
            file.'
          x-label: Sheet or layer
          nullable: true
        encoding:
          maxLength: 200
          minLength: 1
          type: string
          description: The character encoding of text, such as `cp1250`. UTF-8, UTF-16 and Windows-1252 need not be named.
          nullable: true
        decimal_mark:
          enum:
          - point
          - comma
          - null
          type: string
          description: The decimal mark of numbers written as text. Needed only where nothing shows what 1,234 or 1.234 means.
          nullable: true
        time_zone:
          maxLength: 200
          minLength: 1
          type: string
          description: The zone of the times that an R file stores without one, such as `Asia/Bangkok`. By default it is UTC.
          nullable: true
        missing_values:
          anyOf:
          - items:
              anyOf:
              - type: number
              - maxLength: 200
                minLength: 1
                type: string
            maxItems: 200
            type: array
          - additionalProperties:
              items:
                anyOf:
                - type: number
                - maxLength: 200
                  minLength: 1
                  type: string
              maxItems: 200
              type: array
            maxProperties: 200
            type: object
          default: []
          description: 'Codes that stand for a missing value, such as -999: one list for all the columns, or a list for each
            header.'
        confirmed_values:
          default: []
          description: Values that are right, though a check doubts them. A header confirms its whole column, as it was read.
          items:
            anyOf:
            - type: number
            - maxLength: 200
              minLength: 1
              type: string
          maxItems: 200
          type: array
        transect_type:
          description: Whether the transects are lines or points, or plots and strips that were searched whole.
          enum:
          - line
          - point
          - plot
          type: string
        units:
          description: The units that the files use, and that results are given in. They are never guessed.
          allOf:
          - $ref: '#/components/schemas/GivenUnits'
        name:
          maxLength: 200
          minLength: 1
          type: string
          description: What to call the survey; by default, the name of the file of sightings or counts.
          nullable: true
        crs:
          maxLength: 20000
          minLength: 1
          type: string
          description: 'The coordinate system of files that carry none: a code such as `EPSG:32633`, WKT, or `local` (metres).'
          nullable: true
        columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of each role in the file of sightings, where it is not a usual one; null leaves a role unused.
          maxProperties: 100
          type: object
          x-label: Roles of the sightings' columns
          x-roles-of: observations
        transect_columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of the column that has each role in the file of transects.
          maxProperties: 100
          type: object
          x-label: Roles of the transects' columns
          x-roles-of: transects
        region_columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of the column that has each role in the file of the region.
          maxProperties: 100
          type: object
          x-label: Roles of the region's columns
          x-roles-of: region
        transect_sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: The sheet or layer to read from the file of transects.
          x-label: Sheet or layer
          nullable: true
        region_sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: The sheet or layer to read from the file of the region.
          x-label: Sheet or layer
          nullable: true
        bands:
          additionalProperties:
            maxItems: 2
            minItems: 2
            type: array
            items:
              type: number
            nullable: true
          description: The lower and upper limit of each band's label, in the distance unit; null leaves its sightings out.
          maxProperties: 200
          type: object
          x-holds: distances
        missing_distances:
          default: refuse
          description: What to do with sightings that have no distance. Dropping them lowers the estimates by their share.
          enum:
          - refuse
          - drop
          type: string
          x-holds: distances
        angle_unit:
          enum:
          - degrees
          - clock
          - radians
          - null
          type: string
          description: 'The unit of the sightings'' angles, or else of their bearings. On the clock, 12 is ahead and 3 is
            to the right.

            If it is not set they are degrees, unless they look like something else.'
          x-holds: distances
          nullable: true
        signed_distances:
          default: false
          description: Whether negative distances mean left of the line, rather than a mistake or a code for "missing".
          type: boolean
          x-holds: distances
        repeat_visits:
          default: false
          description: Whether rows that repeat a transect in the file of transects are further visits, whose efforts add
            up.
          type: boolean
          x-holds: distances
        first_observer:
          maxLength: 200
          minLength: 1
          type: string
          description: 'Of two observers, the label of the first: the one who is tested in a trial, or whom the second adds
            to in a

            removal survey. By default it is the one that sorts first.'
          x-holds: distances
          nullable: true
        strata_share_region:
          default: false
          description: Whether every stratum covers the whole region, as when the strata are years or repeat surveys.
          type: boolean
          x-holds: distances
        effort_per:
          enum:
          - visit
          - transect
          - null
          type: string
          description: 'Where transects were surveyed more than once: whether the effort given is that of one visit, or their
            total.'
          x-holds: distances
          nullable: true
        visit_coverage:
          enum:
          - complete
          - listed
          - null
          type: string
          description: Whether every transect was surveyed on every visit (`complete`), or only on those with a row (`listed`).
          nullable: true
        date_order:
          enum:
          - day-first
          - month-first
          - null
          type: string
          description: Whether 04/03/2031 has the day or the month first. Needed only where no date shows it.
          nullable: true
        line_length:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: The length of every line, in the unit of effort, where no column gives it.
          nullable: true
        sampled_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - maxLength: 200
            minLength: 1
            type: string
          description: 'The share of each strip or circle that was searched, or its column: 0.5 for one side of the line.
            Every analysis

            applies it, unless it is given a fraction of its own.'
          x-column: true
          x-holds: distances
          nullable: true
        multiplier_columns:
          default: []
          description: The columns that every analysis divides density by, such as a cue rate or the days that dung lasts.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 10
          type: array
          x-holds: distances
        multiplier_errors:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
          description: For each of `multiplier_columns` that has one, the column of its standard error.
          maxProperties: 10
          type: object
          x-holds: distances
        skip_sightings:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          description: 'Sightings to leave out: for each column a value (`NA` for empty), a list, or `min` and `max`. Effort
            is kept.'
          maxProperties: 50
          type: object
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
        skip_effort:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          description: 'Transects or visits to leave out, with their sightings: for each column a value, a list, or `min`
            and `max`.'
          maxProperties: 50
          type: object
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
        cameras:
          description: Says that the points are camera traps, and how they ran. The file of transects then lists their deployments.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CameraOptions'
        trigger_columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of the column that has each role in the file of times of triggering.
          maxProperties: 100
          type: object
          x-label: Roles of the triggers' columns
          x-roles-of: triggers
        sign_columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of the column that has each role in the file of marked signs.
          maxProperties: 100
          type: object
          x-label: Roles of the signs' columns
          x-roles-of: signs
        trigger_sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: The sheet to read from the file of times of triggering.
          x-label: Sheet or layer
          nullable: true
        sign_sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: The sheet to read from the file of marked signs.
          x-label: Sheet or layer
          nullable: true
        empty_counts:
          enum:
          - not-counted
          - zero
          - null
          type: string
          description: What an empty count means, and a listed plot that has no row. Needed only where the files leave it
            in doubt.
          x-holds: counts
          nullable: true
        counts_by_visit:
          default: []
          description: The columns that each hold the counts of one year or visit. Headers such as 2019 or count1 need not
            be named.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 1000
          type: array
          x-column: true
          x-holds: counts
          x-item: Column
        counts_by_species:
          default: []
          description: The columns that each hold the counts of one species. Analyses then know them by the column `species`.
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 1000
          type: array
          x-column: true
          x-holds: counts
          x-item: Column
        strip_width:
          exclusiveMinimum: true
          type: number
          minimum: 0
          description: The whole width of every strip, in the unit of distance, where no column gives it.
          x-holds: counts
          nullable: true
        trial_columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
            nullable: true
          description: The header of the column that has each role in the file of sightability trials.
          maxProperties: 100
          type: object
          x-label: Roles of the trials' columns
          x-roles-of: trials
        trial_sheet:
          maxLength: 200
          minLength: 1
          type: string
          description: The sheet to read from the file of sightability trials.
          x-label: Sheet or layer
          nullable: true
      required:
      - transect_type
      type: object
    TermTest:
      additionalProperties: false
      description: Whether a term can be left out while the others stay.
      properties:
        df:
          description: The term's coefficients.
          type: integer
        statistic:
          description: F, or χ² where `residual_df` is null.
          type: number
        residual_df:
          type: number
          description: The denominator's degrees of freedom.
          nullable: true
        p_value:
          description: The chance of so large a statistic if the term had no effect.
          type: number
      required:
      - df
      - statistic
      - residual_df
      - p_value
      type: object
    TerrainAbundanceInputs:
      additionalProperties: false
      description: A survey on uneven ground, and how to analyse it. Truncation and cutpoints are slant distances.
      properties:
        survey:
          description: The survey.
          maxLength: 2000
          type: string
          x-reference: survey
        detection:
          description: Which distances to use, and which detection functions to try.
          x-holds: distances
          x-standard-candidates:
          - adjustment: cosine
            key: half-normal
          - adjustment: polynomial
            key: hazard-rate
          - adjustment: cosine
            key: uniform
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata,
            transects

            or visits chooses their effort too. A column of the animals keeps all of the effort.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        encounter_variance:
          enum:
          - R2
          - R3
          - R4
          - S1
          - S2
          - O1
          - O2
          - O3
          - P2
          - P3
          - poisson
          - null
          type: string
          description: 'How the variance between transects is estimated. By default R2 for lines and P2 for points. S and
            O estimators

            suit systematic designs and compare neighbours; `poisson` assumes that animals are scattered at random.'
          x-holds: distances
          nullable: true
        poisson_factor:
          default: 1.0
          description: 'A count''s variance over its mean, where it is taken as Poisson: with `poisson`, or on a lone transect.'
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          x-holds: distances
          minimum: 0
        transect_order:
          maxLength: 200
          minLength: 1
          type: string
          description: The column that puts transects in their order on the ground, for S and O estimators. By default the
            file's.
          x-column: true
          x-holds: distances
          nullable: true
        group_size:
          default: observed
          description: 'How groups become individuals. `observed` sums size/p; `mean` multiplies groups by the mean size;
            `regression`

            multiplies them by the size predicted where detection is certain, from log size against g(x).'
          enum:
          - observed
          - mean
          - regression
          type: string
          x-holds: distances
        pool_group_size:
          default: false
          description: Whether the mean or the regression is taken over all strata together rather than in each.
          type: boolean
          x-holds: distances
        multipliers:
          default: []
          description: Factors that turn signs or cues into animals, or allow for animals missed on the transect.
          items:
            $ref: '#/components/schemas/Multiplier'
          maxItems: 500
          type: array
        sampled_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - maxLength: 200
            minLength: 1
            type: string
          default: 1.0
          description: 'The share of each strip or circle that was searched, or a column of the transects that holds it. It
            is 0.5 for

            one side of a line. A survey that was read with `cameras` has it from their field of view.'
          x-column: true
          x-holds: distances
        stratification:
          default: places
          description: 'What the strata are, and so how they combine. `places` add up by area. `repeats` (surveys of one area)
            are

            averaged by effort; `replicates` likewise, with the variance between them. `classes` (species, sexes) add up.'
          enum:
          - places
          - repeats
          - replicates
          - classes
          type: string
          x-holds: distances
        by:
          default: []
          description: 'Columns to give further results by, from the one detection function. A column of the sightings (species)
            leaves

            each class all of the effort; a column of the transects or strata (year) divides the effort too.'
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
          x-label: Results by
        terrain:
          description: The elevation model. Without it, each line needs a recorded `left_width` and `right_width`.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TerrainInput'
        estimator:
          enum:
          - terrain
          - conventional
          - staircase-frequency
          - staircase-equal
          - staircase-mean
          - staircase-midrange
          - staircase-median
          - null
          type: string
          description: 'The estimator to report; the others stand beside it. By default `terrain`, or `conventional` without
            an

            elevation model. The staircases are estimators 1 to 5 of Afonso (2009).'
          nullable: true
        bootstrap:
          description: Errors and intervals of the reported estimator by resampling transects, beside the analytic ones.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Bootstrap'
      required:
      - survey
      type: object
    TerrainAbundanceSummary:
      additionalProperties: false
      description: Density per map area and abundance, in the survey's units.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        estimator:
          description: The estimator that is reported.
          enum:
          - terrain
          - conventional
          - staircase-frequency
          - staircase-equal
          - staircase-mean
          - staircase-midrange
          - staircase-median
          type: string
        individuals:
          description: Individuals, overall and by stratum.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        groups:
          description: Groups; the same as individuals where sizes were not recorded.
          allOf:
          - $ref: '#/components/schemas/Amounts'
        surface:
          description: The same densities per surface area; null without an elevation model.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/SurfaceDensities'
        estimators:
          additionalProperties:
            $ref: '#/components/schemas/Counted'
          description: The estimates of every estimator that the data allow, the reported one first.
          type: object
        encounters:
          description: Effort, the area really covered, sightings and group sizes.
          allOf:
          - $ref: '#/components/schemas/EncounterSummary'
        detection:
          description: 'The reported estimator''s detection function: of slant distance for `terrain`, and otherwise of map
            distance.'
          allOf:
          - $ref: '#/components/schemas/DetectionSummary'
        map_detection:
          description: The detection function of map distance, which the other estimators rest on.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/DetectionSummary'
        chosen_model:
          description: The estimates by the chosen detection function alone, without any doubt about the choice.
          allOf:
          - $ref: '#/components/schemas/Counted'
        each_model:
          additionalProperties:
            $ref: '#/components/schemas/Counted'
          description: The estimates by each candidate alone, the chosen one first.
          type: object
        by:
          additionalProperties:
            $ref: '#/components/schemas/Level'
          description: The results by each value of the `by` columns; several values are joined by " / ".
          type: object
        bootstrap:
          description: The bootstrap's errors and intervals.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/BootstrapSummary'
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - estimator
      - individuals
      - groups
      - surface
      - estimators
      - encounters
      - detection
      - map_detection
      - chosen_model
      - each_model
      - by
      - bootstrap
      - notices
      - references
      - provenance
      type: object
    TerrainInput:
      additionalProperties: false
      description: An elevation model, and how the observer looks over it. With it, truncation is by slant distance.
      properties:
        height_unit:
          enum:
          - cm
          - m
          - km
          - ft
          - null
          type: string
          description: The unit of the raster's heights. By default the one that it declares, or else metres, with a warning.
          nullable: true
        eye_height:
          default: 0.0
          description: Metres from the ground to the observer's eye.
          maximum: 10000
          minimum: 0
          type: number
        animal_height:
          default: 0.0
          description: Metres from the ground to the part of an animal that is seen.
          maximum: 1000
          minimum: 0
          type: number
        line_of_sight:
          default: false
          description: Whether ground hidden from the nearest point of the transect counts as not surveyed. Needs `eye_height`.
          type: boolean
        layer:
          description: A raster of heights that covers every strip.
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - raster
      required:
      - layer
      type: object
    ThresholdTest:
      additionalProperties: false
      description: The rate against the decline that would call for action.
      properties:
        change:
          description: The factor by which density changes over the threshold's years, if the rate holds for that long.
          allOf:
          - $ref: '#/components/schemas/Estimate'
        confidence:
          description: The one-sided confidence that the decline is steeper than the threshold.
          type: number
        verdict:
          description: '`passed` or `not passed` where the whole interval lies on one side of the threshold.'
          enum:
          - passed
          - not passed
          - uncertain
          type: string
      required:
      - change
      - confidence
      - verdict
      type: object
    Totals:
      additionalProperties: false
      description: The totals over the grid or, without one, over the strata. With several times they are those of one time.
      properties:
        total:
          description: For all of the ground.
          allOf:
          - $ref: '#/components/schemas/AreaTotal'
        strata:
          additionalProperties:
            $ref: '#/components/schemas/AreaTotal'
          description: For each stratum, if there are several.
          type: object
        zones:
          additionalProperties:
            $ref: '#/components/schemas/AreaTotal'
          description: For the part of each zone that the grid covers.
          type: object
        time:
          type: string
          description: The time that they refer to.
          nullable: true
      required:
      - total
      type: object
    TrendInputs:
      additionalProperties: false
      description: Surveys at several times, and how to analyse them.
      properties:
        survey:
          description: The survey.
          maxLength: 2000
          type: string
          x-reference: survey
        detection:
          description: Which distances to use, and which detection functions to try.
          x-holds: distances
          x-standard-candidates:
          - adjustment: cosine
            key: half-normal
          - adjustment: polynomial
            key: hazard-rate
          - adjustment: cosine
            key: uniform
          x-default:
            truncation: null
            truncation_percent: null
            left_truncation: 0.0
            cutpoints: null
            candidates: null
            criterion: aic
            overdispersion: null
            gof_cutpoints: null
            model_uncertainty: null
            observers: null
            by: null
            each: null
          allOf:
          - $ref: '#/components/schemas/Detection'
        filter:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata,
            transects

            or visits chooses their effort too. A column of the animals keeps all of the effort.'
          x-column: true
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        target:
          additionalProperties:
            anyOf:
            - type: boolean
            - type: number
            - type: string
            - items:
                anyOf:
                - type: boolean
                - type: number
                - type: string
              maxItems: 1000
              minItems: 1
              type: array
            - $ref: '#/components/schemas/Between'
          maxProperties: 50
          type: object
          description: 'Which sightings to count: for each column a value, a list of values, or `min` and `max`. The others
            that pass

            `filter` still inform the detection function.'
          x-column: true
          x-holds: distances
          x-item: Column
          x-key: Column
          x-value: Matches
          nullable: true
        unidentified:
          description: Sightings that were not identified, to be shared among species in proportion to those that were.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Unidentified'
        time:
          maxLength: 200
          minLength: 1
          type: string
          description: 'The column of the visits, transects or strata that holds the year or another time. `year(date)` takes
            the year

            of a column of dates.'
          x-column: true
          nullable: true
        survey_times:
          default: []
          description: 'Instead of `time`, where each time was uploaded as a survey of its own: the year of each survey, in
            order.'
          items:
            maximum: 1000000000.0
            minimum: -1000000000.0
            type: number
          maxItems: 100
          type: array
        time_values:
          additionalProperties:
            maximum: 1000000000.0
            minimum: -1000000000.0
            type: number
          maxProperties: 1000
          type: object
          description: 'For a `time` column of names or codes: the year that each stands for, such as 2031.25 for "spring".'
          x-item: Time
          x-key: Name
          x-value: Year
          nullable: true
        detection_over_time:
          default: shared
          description: 'How detection changes. `shared` fits one function to all times. `drifting` lets its scale change steadily,

            `varying` gives each time its own scale, and `separate` its own function. The others are fitted for comparison.'
          enum:
          - shared
          - drifting
          - varying
          - separate
          type: string
          x-holds: distances
        threshold:
          description: The decline that would call for action. The result says whether the rate passes it.
          x-default:
            percent: 30.0
            years: 10.0
          allOf:
          - $ref: '#/components/schemas/Decline'
        encounter_variance:
          enum:
          - R2
          - R3
          - R4
          - S1
          - S2
          - O1
          - O2
          - O3
          - P2
          - P3
          - poisson
          - null
          type: string
          description: 'How the variance between transects is estimated. By default R2 for lines and P2 for points. S and
            O estimators

            suit systematic designs and compare neighbours; `poisson` assumes that animals are scattered at random.'
          x-holds: distances
          nullable: true
        poisson_factor:
          default: 1.0
          description: 'A count''s variance over its mean, where it is taken as Poisson: with `poisson`, or on a lone transect.'
          exclusiveMinimum: true
          maximum: 1000000.0
          type: number
          x-holds: distances
          minimum: 0
        transect_order:
          maxLength: 200
          minLength: 1
          type: string
          description: The column that puts transects in their order on the ground, for S and O estimators. By default the
            file's.
          x-column: true
          x-holds: distances
          nullable: true
        group_size:
          default: observed
          description: 'How groups become individuals. `observed` sums size/p; `mean` multiplies groups by the mean size;
            `regression`

            multiplies them by the size predicted where detection is certain, from log size against g(x).'
          enum:
          - observed
          - mean
          - regression
          type: string
          x-holds: distances
        pool_group_size:
          default: false
          description: Whether the mean or the regression is taken over all strata together rather than in each.
          type: boolean
          x-holds: distances
        multipliers:
          default: []
          description: Factors that turn signs or cues into animals, or allow for animals missed on the transect.
          items:
            $ref: '#/components/schemas/Multiplier'
          maxItems: 500
          type: array
        sampled_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - maxLength: 200
            minLength: 1
            type: string
          default: 1.0
          description: 'The share of each strip or circle that was searched, or a column of the transects that holds it. It
            is 0.5 for

            one side of a line. A survey that was read with `cameras` has it from their field of view.'
          x-column: true
          x-holds: distances
        stratification:
          default: places
          description: 'What the strata are, and so how they combine. `places` add up by area. `repeats` (surveys of one area)
            are

            averaged by effort; `replicates` likewise, with the variance between them. `classes` (species, sexes) add up.'
          enum:
          - places
          - repeats
          - replicates
          - classes
          type: string
          x-holds: distances
        by:
          default: []
          description: 'Columns to give further results by, from the one detection function. A column of the sightings (species)
            leaves

            each class all of the effort; a column of the transects or strata (year) divides the effort too.'
          items:
            maxLength: 200
            minLength: 1
            type: string
          maxItems: 3
          type: array
          x-column: true
          x-item: Column
          x-label: Results by
        more_surveys:
          default: []
          description: Further surveys of the same area, where the times were uploaded apart. Equal labels mean the same place.
          items:
            maxLength: 2000
            type: string
            x-reference: survey
          maxItems: 99
          type: array
        sightability:
          description: 'For counts on plots: the correction for groups that were missed. A survey with trials has it unasked.'
          x-holds: counts
          x-label: Own choice of sightability model
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Sightability'
        bootstrap:
          description: Takes the covariance between the densities from resampled transects, instead of from formulas.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Bootstrap'
      required:
      - survey
      type: object
    TrendSummary:
      additionalProperties: false
      description: The trend of the whole population, in the units of the first survey.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        conclusion:
          description: What the series shows, in words.
          type: string
        strata:
          description: The strata that it covers at every time.
          items:
            type: string
          type: array
        times:
          description: The estimates for each time, in order.
          items:
            $ref: '#/components/schemas/AtTime'
          type: array
        covariance:
          description: The covariance between the densities. Times the squared area, it is that between the abundances.
          items:
            items:
              type: number
            type: array
          type: array
        change:
          description: The last density over the first; null where the first is 0.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        changes:
          description: The change between every two times. In a very large analysis, only that from the first and from the
            previous.
          items:
            $ref: '#/components/schemas/Change'
          type: array
        rate:
          description: 'The factor by which density changes in one unit of time: 0.95 is a fall of 5 %. Null without sightings.'
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        direction:
          description: '`declining` or `increasing` where the whole interval of the rate lies on one side of 1. It is

            `uncertain` for two times, and for times that span less than a year and a half.'
          enum:
          - declining
          - increasing
          - uncertain
          type: string
        confidence_of_decline:
          type: number
          description: The one-sided confidence that the rate is below 1.
          nullable: true
        threshold:
          description: The rate against the threshold; null where the series is too short for a direction.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/ThresholdTest'
        year_sd:
          description: The standard deviation of log density between good and bad years; null with two times.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        variation:
          description: How the counts vary, for a study of power.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Variation'
        by_stratum:
          additionalProperties:
            $ref: '#/components/schemas/Series'
          description: The series of each stratum that has effort at two or more times; empty where there is one stratum.
          type: object
        conclusions:
          description: What the whole series shows, in words, and then the series of the first few values of `by`.
          items:
            type: string
          type: array
        by:
          additionalProperties:
            $ref: '#/components/schemas/StratifiedSeries'
          description: The trend for each value of the `by` columns; several values are joined by " / ".
          type: object
        detection:
          anyOf:
          - $ref: '#/components/schemas/DetectionSummary'
          - $ref: '#/components/schemas/DetectionSummaries'
          description: The detection function, or that of each time or of each value of `detection.by`; null for counts on
            plots.
          nullable: true
        detection_over_time:
          description: The trend under each way in which detection may have changed; empty for a strip count.
          items:
            $ref: '#/components/schemas/DetectionChoice'
          type: array
        sightability:
          description: For counts on plots, the correction for groups that were missed, if there is one.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/SightabilitySummary'
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - conclusion
      - strata
      - times
      - covariance
      - change
      - changes
      - rate
      - direction
      - confidence_of_decline
      - threshold
      - year_sd
      - variation
      - by_stratum
      - conclusions
      - by
      - detection
      - detection_over_time
      - notices
      - references
      - provenance
      type: object
    TrendTest:
      additionalProperties: false
      description: The mean or trend on the modelled scale, by generalised least squares with independent groups.
      properties:
        formula:
          description: The trend; 1 for a constant mean.
          type: string
        coefficients:
          additionalProperties:
            $ref: '#/components/schemas/transecta__formula__inference__Coefficient'
          description: Each with its t test. Those of x and y are per metre.
          type: object
        terms:
          additionalProperties:
            $ref: '#/components/schemas/TermTest'
          description: The F test of each term, given the others.
          type: object
        df:
          description: Samples less coefficients. The tests have fewer degrees of freedom where the variogram had to be estimated.
          type: integer
        coefficient_df:
          additionalProperties:
            type: number
          description: The degrees of freedom of each coefficient's test and interval.
          type: object
        variogram:
          description: The variogram that the test rests on. It can differ from the chosen one, which is for prediction.
          allOf:
          - $ref: '#/components/schemas/CovarianceSummary'
        residual_variance:
          description: The variance that the standard errors rest on. The variogram supplies the correlation only.
          type: number
        approximation:
          type: string
          enum:
          - vecchia
          - null
          description: Named where there were too many samples for exact algebra.
          nullable: true
      required:
      - formula
      - coefficients
      - terms
      - df
      - coefficient_df
      - variogram
      - residual_variance
      - approximation
      type: object
    Trigger:
      additionalProperties: false
      description: When the observer stops for a point count.
      properties:
        detections:
          default: 2
          description: This many sightings from the line.
          maximum: 1000
          minimum: 1
          type: integer
        within:
          description: The first and the last of them no further apart than this, along the line.
          exclusiveMinimum: true
          type: number
          x-column: true
          minimum: 0
      required:
      - within
      type: object
    TrueDetection:
      additionalProperties: false
      description: The chance g(x) of detecting an animal at distance x.
      properties:
        key:
          default: half-normal
          description: 'Half-normal, exp(−x²/2σ²); hazard-rate, 1 − exp(−(x/σ)^−b); uniform, which misses nothing; gamma,

            (x/σ·exp(1 − x/σ))^b; or negative-exponential, exp(−x/σ).'
          enum:
          - half-normal
          - hazard-rate
          - uniform
          - gamma
          - negative-exponential
          type: string
        scale:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: σ for a single animal, in metres.
          nullable: true
        shape:
          maximum: 50
          minimum: 0.5
          type: number
          description: b, for the hazard rate and the gamma.
          nullable: true
        truncation:
          description: Nothing is recorded beyond this distance, in metres.
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
        size_coefficient:
          default: 0.0
          description: 'For herds: what each further animal in a group adds to log σ.'
          maximum: 10
          minimum: -10
          type: number
      required:
      - truncation
      type: object
    TrueObservers:
      additionalProperties: false
      description: 'Two observers, who each see a group with their own g(0) times the scenario''s detection function.


        Each group also has a visibility, a standard normal number that both observers share and neither records. Given

        that, they are independent.'
      properties:
        configuration:
          default: independent
          description: How they work, and so how the survey is analysed.
          enum:
          - independent
          - trial
          - removal
          type: string
        g0:
          default: 0.8
          description: The first observer's chance of seeing a group of middling visibility on the transect.
          exclusiveMinimum: true
          maximum: 1
          type: number
          minimum: 0
        second_g0:
          exclusiveMinimum: true
          maximum: 1
          type: number
          minimum: 0
          description: The second observer's. By default it is the same.
          nullable: true
        scale_spread:
          default: 0.0
          description: What a unit of visibility adds to log σ. Above 0, full independence fails, but point independence holds.
          maximum: 3
          minimum: 0
          type: number
        g0_spread:
          default: 0.0
          description: What a unit of visibility adds to the logit of g(0). Above 0, point independence fails too.
          maximum: 3
          minimum: 0
          type: number
      type: object
    TruncationScan:
      additionalProperties: false
      description: The same analysis at several truncation distances, to see whether the estimate depends on that choice.
      properties:
        truncations:
          items:
            exclusiveMinimum: true
            type: number
            minimum: 0
          maxItems: 30
          minItems: 1
          type: array
          description: 'The distances to try, in the survey''s distance unit. By default they leave out from none to half
            of the

            sightings, or are the limits of the bins.'
          nullable: true
        function:
          type: string
          description: 'With `detection.by`: the value whose truncation is varied, while the others keep theirs. It is needed
            unless

            all the functions share one `truncation` or `cutpoints`.'
          nullable: true
      type: object
    Unidentified:
      additionalProperties: false
      description: Which sightings were not identified, and the species that they may be.
      properties:
        column:
          default: species
          description: The column of the sightings that names the species.
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
        classes:
          additionalProperties:
            items:
              type: string
            maxItems: 50
            minItems: 1
            type: array
          description: For each value that stands for an unidentified sighting, the species that it may be.
          maxProperties: 20
          minProperties: 1
          type: object
        within:
          maxLength: 200
          minLength: 1
          type: string
          default: stratum
          description: 'A column within whose values the proportions are taken, where 10 or more sightings were identified
            there. With

            null they are taken over the whole survey.'
          x-column: true
          nullable: true
      required:
      - classes
      type: object
    Uniform:
      additionalProperties: false
      description: Complete spatial randomness.
      properties:
        fixed_size:
          default: true
          description: Whether every population has exactly `size` members. If not, `size` is the expected number.
          type: boolean
        group_size:
          description: For herds. `size` then counts groups, and the true abundance is `size` times the mean group size.
          x-holds: distances
          nullable: true
          allOf:
          - $ref: '#/components/schemas/GroupSize'
        size:
          description: The number of animals, or of groups where there is a `group_size`; or its expectation.
          maximum: 1000000000000.0
          minimum: 1
          type: number
        process:
          default: uniform
          description: The kind of population.
          type: string
          enum:
          - uniform
        relative_density:
          additionalProperties:
            maximum: 1000000000000.0
            minimum: 0
            type: number
          description: The density of strata relative to each other, by label; 1 for any that is not named.
          maxProperties: 500
          type: object
      required:
      - size
      type: object
    UploadLabel:
      additionalProperties: false
      description: What can be changed of a stored survey or layer.
      properties:
        name:
          description: What to call it from now on.
          maxLength: 200
          minLength: 1
          type: string
      required:
      - name
      type: object
    UploadedDesignInput:
      additionalProperties: false
      description: Transects that are already on the map, from one of `layer`, `survey` and `job`. They are cut to the region.
      properties:
        type:
          default: uploaded
          description: The kind of design.
          type: string
          enum:
          - uploaded
        layer:
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - lines
            - points
          description: A layer of lines or points.
          nullable: true
        survey:
          maxLength: 2000
          type: string
          x-reference: survey
          x-suits:
            collections:
            - transects
          description: A survey whose transects have geometry.
          nullable: true
        job:
          maxLength: 2000
          type: string
          x-reference: job
          x-suits:
            processID:
            - survey-design
          description: A `survey-design` job.
          nullable: true
      type: object
    ValidatedModel:
      additionalProperties: false
      description: How well one model predicts the counts of segments that it was not fitted to.
      properties:
        formula:
          description: Its formula.
          type: string
        family:
          description: Its family.
          type: string
        method:
          description: Its `correlation.method`, or `independent`.
          type: string
        mapped:
          description: Whether it is the model of the map.
          type: boolean
        deviance:
          type: number
          description: The Poisson deviance of its predictions. Less is better.
          nullable: true
        skill:
          type: number
          description: The share of a constant density's deviance that it removes. Below zero, it predicts worse than no map.
          nullable: true
        skill_se:
          type: number
          description: The standard error of the skill.
          nullable: true
        behind_best:
          type: number
          description: The skill of the best model less its own.
          nullable: true
        behind_best_se:
          type: number
          description: The standard error of that difference. A difference of less than two of these may be chance.
          nullable: true
        rmse:
          type: number
          description: The root mean squared error of the predicted counts.
          nullable: true
        predicted_over_observed:
          type: number
          description: The sum of its predictions over that of the counts.
          nullable: true
        failure:
          type: string
          description: Why it could not be fitted in some fold.
          nullable: true
      required:
      - formula
      - family
      - method
      - mapped
      type: object
    ValidationSummary:
      additionalProperties: false
      description: Models compared by cross-validation.
      properties:
        leave_out:
          description: '`blocks` or `transects`.'
          type: string
        block_size:
          type: number
          description: The side of a block in metres.
          nullable: true
        n_parts:
          description: The blocks or transects that hold segments.
          type: integer
        folds:
          description: How many times each model was fitted.
          type: integer
        n_unscored:
          description: Segments that some model could not predict, as in a level that occurs in one fold only. No score has
            them.
          type: integer
        models:
          description: The best first. The constant density is among them.
          items:
            $ref: '#/components/schemas/ValidatedModel'
          type: array
      required:
      - leave_out
      - block_size
      - n_parts
      - folds
      - n_unscored
      - models
      type: object
    VarianceEstimator:
      additionalProperties: false
      description: One estimator of Var(n) over the replicates that had the transects it needs.
      properties:
        mean:
          description: Its mean.
          type: number
        sd:
          type: number
          description: Its standard deviation.
          nullable: true
        ratio:
          type: number
          description: 'Its mean over the true variance: above 1 it overstates, below 1 it understates.'
          nullable: true
      required:
      - mean
      - sd
      - ratio
      type: object
    VarianceParts:
      additionalProperties: false
      description: The parts that the variance of an abundance is the sum of.
      properties:
        sampling:
          description: From the plots that were not counted.
          type: number
        sightability:
          default: 0.0
          description: From the chance of seeing or missing each group.
          type: number
        model:
          default: 0.0
          description: From the error of the model of sightability.
          type: number
        multipliers:
          default: 0.0
          description: From the multipliers.
          type: number
      required:
      - sampling
      type: object
    VarianceShares:
      additionalProperties: false
      description: Where the variance of an estimate comes from. The shares add up to 1.
      properties:
        detection:
          default: 0.0
          description: The share that comes from the detection function's parameters.
          type: number
        encounter_rate:
          default: 0.0
          description: The share that comes from differences between transects, and from group sizes where those are summed.
          type: number
        group_size:
          default: 0.0
          description: The share that comes from the mean or the regression of group size.
          type: number
        multipliers:
          default: 0.0
          description: The share that comes from the multipliers.
          type: number
        identification:
          default: 0.0
          description: The share that comes from the proportions in which unidentified sightings were shared.
          type: number
      type: object
    Variation:
      additionalProperties: false
      description: How counts vary, which decides the power of a programme. Each CV is relative to the mean count.
      properties:
        transects:
          description: The transects that were surveyed at one time.
          maximum: 10000000.0
          minimum: 1
          type: number
        visits:
          default: 1.0
          description: The visits to each of them at one time.
          exclusiveMinimum: true
          maximum: 1000000000.0
          type: number
          minimum: 0
        visit_cv:
          description: From chance alone, on one visit to one transect. It is 1/√(sightings on a visit) where no groups occur.
          maximum: 1000000.0
          minimum: 0
          type: number
        transect_cv:
          default: 0.0
          description: Between transects, as far as they differ in the same way every year.
          maximum: 1000000.0
          minimum: 0
          type: number
        transect_year_cv:
          default: 0.0
          description: Between transects, as far as they differ anew each year, beyond chance.
          maximum: 1000000.0
          minimum: 0
          type: number
        year_cv:
          maximum: 1000000.0
          minimum: 0
          type: number
          description: Between good and bad years, over the whole area; null where there are too few times to tell.
          nullable: true
        times:
          maximum: 1000
          minimum: 1
          type: integer
          description: The number of times that these were estimated from.
          nullable: true
        sampling_unit:
          default: transect
          description: What `transects` counts. A plot is searched whole, so further visits to it reduce only `sightability_cv`.
          enum:
          - transect
          - plot
          type: string
        plots:
          maximum: 1000000000000.0
          minimum: 1
          type: number
          description: The plots that the region holds. The other CVs then shrink as more of those are counted, and vanish
            with all.
          nullable: true
        sightability_cv:
          default: 0.0
          description: From seeing or missing each group, on one visit to one plot, and from what the trials' error does to
            a rate.
          maximum: 1000000.0
          minimum: 0
          type: number
      required:
      - transects
      - visit_cv
      type: object
    VariogramCandidate:
      additionalProperties: false
      description: One model that was tried.
      properties:
        model:
          description: Its name.
          type: string
        variogram:
          description: Its parameters; null if it could not be fitted.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CovarianceSummary'
        n_parameters:
          description: How many of them were estimated.
          type: integer
        converged:
          default: false
          description: Whether the search for them ended at an optimum.
          type: boolean
        r_squared:
          type: number
          description: The weighted share of the variation among the bins that its curve accounts for.
          nullable: true
        log_likelihood:
          type: number
          description: The restricted log-likelihood, if it was fitted by REML.
          nullable: true
        aic:
          type: number
          description: −2·log_likelihood + 2·n_parameters. It compares models with the same trend only.
          nullable: true
        approximation:
          type: string
          description: '`vecchia` if that likelihood is approximate.'
          nullable: true
        cross_validation:
          description: How well it predicts each sample from the others.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CrossValidation-Output'
        warnings:
          default: []
          description: What should be known of this fit, or why there is none.
          items:
            type: string
          type: array
      required:
      - model
      - n_parameters
      type: object
    VariogramInputs:
      additionalProperties: false
      description: The samples, their bins, and the model to fit.
      properties:
        layer:
          description: 'The samples: a layer of points.'
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
        value:
          description: The column that holds the measurements. Rows where it is empty are left out.
          maxLength: 200
          minLength: 1
          type: string
          x-column: true
        transform:
          default: none
          description: 'What is modelled: the values, their natural log, log(1 + value), or their square root.'
          enum:
          - none
          - log
          - log1p
          - sqrt
          type: string
        trend:
          maxLength: 2000
          type: string
          description: A formula for the mean, such as `x + y`, in the position in metres, the layer's columns and `covariates`.
          nullable: true
        group:
          maxLength: 200
          minLength: 1
          type: string
          description: A column such as the date. Samples of different groups are independent, and share one variogram.
          x-column: true
          nullable: true
        covariates:
          default: []
          description: Variables for the trend that are read from other layers.
          items:
            $ref: '#/components/schemas/CovariateInput'
          maxItems: 50
          type: array
        missing_covariates:
          default: refuse
          description: What to do with a sample or cell that lacks a variable of the trend, or a sample without a group.
          enum:
          - refuse
          - drop
          type: string
        confidence_level:
          default: 0.95
          description: The level of every interval.
          exclusiveMaximum: true
          exclusiveMinimum: true
          type: number
          minimum: 0
          maximum: 1
        nugget:
          anyOf:
          - type: boolean
          - maximum: 1.0e+100
            minimum: 0
            type: number
          - $ref: '#/components/schemas/Search'
          default: true
          description: 'The variance that no two observations share: true to estimate it, false for none, a number, or a search.'
        partial_sill:
          anyOf:
          - maximum: 1.0e+100
            minimum: 0
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'The variance that is spatially correlated: a number, a search, or null to estimate it.'
          nullable: true
        scale:
          anyOf:
          - maximum: 1000000000000.0
            minimum: 1.0e-09
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'What distances are divided by, in metres: a number, a search, or null to estimate it.'
          nullable: true
        smoothness:
          anyOf:
          - maximum: 10
            minimum: 0.1
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'The Matérn model''s ν, from 0.1 to 10: a number, a search, or null to estimate it between 0.2 and
            5.'
          nullable: true
        anisotropy:
          anyOf:
          - type: boolean
          - $ref: '#/components/schemas/Anisotropy'
          default: false
          description: False for the same correlation in all directions, true to estimate an angle and a ratio, or the two
            to hold.
        model:
          anyOf:
          - enum:
            - exponential
            - spherical
            - gaussian
            - matern
            type: string
          - type: string
            enum:
            - auto
          default: auto
          description: The shape of the curve; `auto` fits all four and keeps the best.
        method:
          default: least-squares
          description: Weighted least squares on the bins, or restricted maximum likelihood on the samples themselves.
          enum:
          - least-squares
          - reml
          type: string
        weights:
          default: pairs-over-distance-squared
          description: 'The bins'' weights in least squares: N, N/h², or Cressie''s N/γ(h)², for N pairs at the mean distance
            h.'
          enum:
          - pairs
          - pairs-over-distance-squared
          - cressie
          type: string
        estimator:
          default: classical
          description: 'The bins'' semivariance: half the mean squared difference, or Cressie and Hawkins''s, which resists
            outliers.'
          enum:
          - classical
          - cressie-hawkins
          type: string
        max_distance:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: Pairs farther apart than this, in metres, are left out. By default a third of the diagonal of the extent.
          nullable: true
        bin_width:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: In metres. By default there are 15 bins.
          nullable: true
        directions:
          default: []
          description: Sectors to bin separately, by their middles in degrees clockwise from north. `anisotropy` implies four.
          items:
            maximum: 360
            minimum: 0
            type: number
          maxItems: 12
          type: array
        angle_tolerance:
          exclusiveMinimum: true
          maximum: 90
          type: number
          minimum: 0
          description: How many degrees a sector reaches to each side. By default 90 divided by the number of directions.
          nullable: true
      required:
      - layer
      - value
      type: object
    VariogramSettings:
      additionalProperties: false
      description: A variogram to fit. Parameters given as numbers are held, so with all of them given nothing is fitted.
      properties:
        nugget:
          anyOf:
          - type: boolean
          - maximum: 1.0e+100
            minimum: 0
            type: number
          - $ref: '#/components/schemas/Search'
          default: true
          description: 'The variance that no two observations share: true to estimate it, false for none, a number, or a search.'
        partial_sill:
          anyOf:
          - maximum: 1.0e+100
            minimum: 0
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'The variance that is spatially correlated: a number, a search, or null to estimate it.'
          nullable: true
        scale:
          anyOf:
          - maximum: 1000000000000.0
            minimum: 1.0e-09
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'What distances are divided by, in metres: a number, a search, or null to estimate it.'
          nullable: true
        smoothness:
          anyOf:
          - maximum: 10
            minimum: 0.1
            type: number
          - $ref: '#/components/schemas/Search'
          description: 'The Matérn model''s ν, from 0.1 to 10: a number, a search, or null to estimate it between 0.2 and
            5.'
          nullable: true
        anisotropy:
          anyOf:
          - type: boolean
          - $ref: '#/components/schemas/Anisotropy'
          default: false
          description: False for the same correlation in all directions, true to estimate an angle and a ratio, or the two
            to hold.
        model:
          anyOf:
          - enum:
            - exponential
            - spherical
            - gaussian
            - matern
            type: string
          - type: string
            enum:
            - auto
          default: auto
          description: The shape of the curve; `auto` fits all four and keeps the best.
        method:
          default: least-squares
          description: Weighted least squares on the bins, or restricted maximum likelihood on the samples themselves.
          enum:
          - least-squares
          - reml
          type: string
        weights:
          default: pairs-over-distance-squared
          description: 'The bins'' weights in least squares: N, N/h², or Cressie''s N/γ(h)², for N pairs at the mean distance
            h.'
          enum:
          - pairs
          - pairs-over-distance-squared
          - cressie
          type: string
        estimator:
          default: classical
          description: 'The bins'' semivariance: half the mean squared difference, or Cressie and Hawkins''s, which resists
            outliers.'
          enum:
          - classical
          - cressie-hawkins
          type: string
        max_distance:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: Pairs farther apart than this, in metres, are left out. By default a third of the diagonal of the extent.
          nullable: true
        bin_width:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: In metres. By default there are 15 bins.
          nullable: true
        directions:
          default: []
          description: Sectors to bin separately, by their middles in degrees clockwise from north. `anisotropy` implies four.
          items:
            maximum: 360
            minimum: 0
            type: number
          maxItems: 12
          type: array
        angle_tolerance:
          exclusiveMinimum: true
          maximum: 90
          type: number
          minimum: 0
          description: How many degrees a sector reaches to each side. By default 90 divided by the number of directions.
          nullable: true
      type: object
    VariogramSummary:
      additionalProperties: false
      description: An empirical variogram and its model. Variances are on the transformed scale.
      properties:
        warnings:
          description: What should be known before relying on the numbers, in plain words.
          items:
            type: string
          type: array
        units:
          additionalProperties:
            type: string
          description: The unit of each kind of number.
          type: object
        methods:
          description: A paragraph on what was run, with the choices that were made on the way.
          type: string
        n_samples:
          description: How many samples were used, after those at one place were averaged.
          type: integer
        n_dropped:
          description: How many rows were left out for a missing value.
          type: integer
        variogram:
          description: The chosen model.
          allOf:
          - $ref: '#/components/schemas/CovarianceSummary'
        r_squared:
          type: number
          description: The weighted share of the variation among the bins that its curve accounts for.
          nullable: true
        models:
          description: All the models that were tried, best first.
          items:
            $ref: '#/components/schemas/VariogramCandidate'
          type: array
        bins:
          description: The empirical variogram, direction by direction.
          items:
            $ref: '#/components/schemas/Bin'
          type: array
        trend:
          description: The mean or trend, by generalised least squares.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/TrendTest'
        cross_validation:
          description: How well the chosen model predicts each sample from the others.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/CrossValidation-Output'
        kriging:
          additionalProperties: true
          type: object
          description: Inputs for the process `kriging` that map these samples with this variogram, within their outline.
          nullable: true
        notices:
          items:
            $ref: '#/components/schemas/NoticeDocument'
          type: array
        references:
          items:
            type: string
          type: array
        reading:
          additionalProperties:
            items:
              type: string
            type: array
          type: object
          x-default: {}
        provenance:
          $ref: '#/components/schemas/Provenance'
      required:
      - warnings
      - units
      - methods
      - n_samples
      - n_dropped
      - variogram
      - r_squared
      - models
      - bins
      - trend
      - cross_validation
      - notices
      - references
      - provenance
      type: object
    VersionOptions:
      additionalProperties: true
      description: The `options` that come with new files. Any option of a survey may stand beside these, to change it.
      properties:
        change:
          anyOf:
          - enum:
            - append
            - replace
            type: string
          - additionalProperties:
              enum:
              - append
              - replace
              type: string
            type: object
          description: Whether the files' rows are added to the survey's, or take their place; or this for each form field.
        reason:
          description: Why the survey is changed.
          maxLength: 10000
          minLength: 1
          type: string
        add_to_visits:
          default: false
          description: Whether appended sightings may belong to visits that the survey has already.
          type: boolean
        missing_columns:
          default: []
          description: The survey's columns that an appended file is meant to lack. They are empty in its rows.
          items:
            maxLength: 200
            minLength: 1
            type: string
          type: array
        renamed_columns:
          additionalProperties:
            maxLength: 200
            minLength: 1
            type: string
          description: For each header that is new in an appended file, the survey's column that it stands for.
          type: object
          x-default: {}
      required:
      - change
      - reason
      type: object
    Visits:
      additionalProperties: false
      description: The chance that an animal is counted on one visit or, with distances or minutes, that it is present then.
      properties:
        formula:
          maxLength: 2000
          minLength: 1
          type: string
          description: 'What the logit of that chance is linear in, such as `wind + day`. By default the best of `candidates`,
            or else

            a constant.'
          x-common: true
          nullable: true
        candidates:
          default: []
          description: Further formulas to compare by AIC.
          items:
            maxLength: 2000
            minLength: 1
            type: string
          maxItems: 50
          type: array
      type: object
    WorkspaceRules:
      additionalProperties: false
      description: What a workspace asks of its editions.
      properties:
        independent_review:
          description: Whether an edition must be approved by someone who did not run any part of it.
          type: boolean
      required:
      - independent_review
      type: object
    ZigzagDesign:
      additionalProperties: false
      description: An equal-spaced zigzag. Each leg is a transect.
      properties:
        count:
          maximum: 1000000000
          minimum: 1
          type: integer
          description: The number of lines, zigzag legs or points. A square grid of points holds this many on average.
          nullable: true
        spacing:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The distance between neighbouring lines, points, or turns of a zigzag, in metres.
          nullable: true
        effort:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: The mean total length of line inside the region, in metres; or the number of points.
          nullable: true
        angle:
          default: 0.0
          description: 'The direction of the lines, of a zigzag''s crossings or of a grid''s columns: degrees clockwise from
            north.'
          maximum: 360
          minimum: -360
          type: number
        strata:
          additionalProperties:
            $ref: '#/components/schemas/StratumDesign'
          description: Settings for single strata, by label. The strata with no amount of their own share the design's evenly.
          maxProperties: 500
          type: object
        type:
          default: zigzag
          description: The kind of design.
          type: string
          enum:
          - zigzag
        placement:
          default: systematic
          description: Evenly from a random start.
          type: string
          enum:
          - systematic
        outline:
          default: rectangle
          description: 'Where it turns. The enclosing rectangle gives even coverage; the convex hull gives less travel off
            effort, but

            covers narrow parts more than wide ones.'
          enum:
          - rectangle
          - convex-hull
          type: string
      type: object
    ZoneEstimates:
      additionalProperties: false
      description: The estimates for one zone, overall and by the values of other columns.
      properties:
        individuals:
          description: Their density in the zone, and their abundance in the `area` of `encounters`.
          allOf:
          - $ref: '#/components/schemas/Amount'
        groups:
          description: The same for groups.
          allOf:
          - $ref: '#/components/schemas/Amount'
        encounters:
          description: The zone's area, effort and sightings.
          allOf:
          - $ref: '#/components/schemas/Encounter'
        by:
          additionalProperties:
            $ref: '#/components/schemas/InZone'
          description: For each value of the `by` columns that has effort in the zone.
          type: object
      required:
      - individuals
      - groups
      - encounters
      - by
      type: object
    ZonesInput:
      additionalProperties: false
      description: Polygons to give totals for, such as management units, or rings round a footprint. They may overlap.
      properties:
        layer:
          description: A layer of polygons. With `rings`, it is the footprint, which may also be points or lines.
          maxLength: 2000
          type: string
          x-reference: layer
          x-suits:
            kind:
            - points
            - lines
            - polygons
        label:
          maxLength: 200
          type: string
          description: 'The column that names them; polygons of one name are one zone. By default they are numbered from 1.
            With

            `rings`, all the features are by default one footprint.'
          x-column: true
          nullable: true
        rings:
          default: []
          description: 'Distances from the footprint in metres, such as 2000 and 4000. The zones are then the footprint, each
            ring

            between two distances, and all the ground within each distance.'
          items:
            exclusiveMinimum: true
            type: number
            minimum: 0
          maxItems: 30
          type: array
      required:
      - layer
      type: object
    transecta__detection__goodness__FitTest:
      additionalProperties: false
      description: A test of fit on exact distances. It takes no account of the parameters' being estimated, so it is lenient.
      properties:
        statistic:
          description: The test's statistic.
          type: number
        p_value:
          description: The chance of a statistic as large if the model is right.
          type: number
      required:
      - statistic
      - p_value
      type: object
    transecta__detection__summary__ModelRow:
      additionalProperties: false
      description: One candidate in the ranking. Where it failed, `failure` says why and the numbers are null.
      properties:
        model:
          description: Its key, terms and covariates.
          type: string
        chosen:
          default: false
          description: Whether the estimates rest on it.
          type: boolean
        n_parameters:
          type: integer
          description: How many parameters it has.
          nullable: true
        log_likelihood:
          type: number
          description: The log-likelihood, with distances in the survey's unit.
          nullable: true
        aic:
          type: number
          description: −2ℓ + 2k.
          nullable: true
        aicc:
          type: number
          description: AIC + 2k(k + 1)/(n − k − 1).
          nullable: true
        qaic:
          type: number
          description: −2ℓ/ĉ + 2(k + 1); null unless it is the criterion.
          nullable: true
        delta:
          type: number
          description: Its criterion less the chosen model's.
          nullable: true
        weight:
          type: number
          description: exp(−delta/2), as a share of that of all the distinct models.
          nullable: true
        p:
          type: number
          description: The mean probability of detection.
          nullable: true
        p_cv:
          type: number
          description: Its coefficient of variation.
          nullable: true
        effective_distance:
          description: A line's effective half-width, or the radius of a point's effective circle, in the distance unit.
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Estimate'
        gof_p_value:
          type: number
          description: The p-value of the Cramér–von Mises test, or of the chi-square test for binned distances.
          nullable: true
        failure:
          type: string
          description: Why it could not be fitted.
          nullable: true
      required:
      - model
      type: object
    transecta__formula__inference__Coefficient:
      additionalProperties: false
      description: A coefficient, with the test of whether it is zero.
      properties:
        estimate:
          description: The estimate.
          type: number
        se:
          type: number
          description: Its standard error.
          nullable: true
        cv:
          type: number
          description: The standard error as a fraction of the estimate.
          nullable: true
        lower:
          type: number
          description: The interval's lower end.
          nullable: true
        upper:
          type: number
          description: The interval's upper end.
          nullable: true
        statistic:
          type: number
          description: The estimate over its standard error.
          nullable: true
        p_value:
          type: number
          description: Two-sided.
          nullable: true
      required:
      - estimate
      type: object
    transecta__simulation__analysis__Analysis:
      additionalProperties: false
      description: The detection function is fitted afresh in each replicate, as for a real survey.
      properties:
        candidates:
          items:
            $ref: '#/components/schemas/Candidate'
          maxItems: 20
          minItems: 1
          type: array
          description: The models to choose among; null for the standard three of a real survey. The only covariate is `size`.
          nullable: true
          x-default:
          - key: half-normal
            adjustment: none
            orders: null
            max_terms: 5
            monotonicity: strict
            covariates: []
            recapture: null
            independence: point
        criterion:
          default: aic
          description: What terms and candidates are chosen by.
          enum:
          - aic
          - aicc
          type: string
        truncation:
          maximum: 1000000000000.0
          minimum: 1.0e-09
          type: number
          description: Sightings beyond this distance, in metres, are left out. By default the last cutpoint, or the true
            truncation.
          nullable: true
        left_truncation:
          default: 0.0
          description: Sightings nearer than this, in metres, are left out.
          minimum: 0
          type: number
        cutpoints:
          items:
            minimum: 0
            type: number
          maxItems: 201
          type: array
          description: The limits of bins (lower, upper] to analyse the distances in, from the left truncation to the right.
          nullable: true
        model_uncertainty:
          enum:
          - include
          - ignore
          - average
          - null
          type: string
          description: 'Whether to `include` the doubt about the model in the intervals, to `average` over the models too,
            or to `ignore`

            it. By default it is included for the standard candidates only, as for a real survey.'
          nullable: true
        by:
          type: string
          enum:
          - stratum
          - null
          description: With `stratum`, each stratum has a detection function of its own.
          x-label: Separate functions by
          nullable: true
        each:
          additionalProperties:
            $ref: '#/components/schemas/OwnDetection'
          maxProperties: 500
          type: object
          description: 'With `by`: the truncation, bins and candidates of strata that differ from these outer settings.'
          x-item: Value
          x-key: Value
          x-value: Its own settings
          nullable: true
      type: object
    transecta__sites__results__Coefficient:
      additionalProperties: false
      description: One parameter of the chosen model.
      properties:
        part:
          description: '`abundance`, `distances`, `removal` or `visits`.'
          type: string
        name:
          description: The term.
          type: string
        scale:
          description: What it is measured on, such as log or logit.
          type: string
        value:
          description: Its estimate.
          allOf:
          - $ref: '#/components/schemas/Estimate'
      required:
      - part
      - name
      - scale
      - value
      type: object
    transecta__sites__results__FitTest:
      additionalProperties: false
      description: One comparison of the survey with those that were simulated from the model.
      properties:
        of:
          description: 'What is compared: `counts`, `site totals`, `visits to a site`, `distances` or `periods`.'
          type: string
        chi_square:
          description: Pearson's χ² in the real survey.
          type: number
        simulated_mean:
          description: Its mean in the simulated surveys.
          type: number
        ratio:
          description: The one over the other, which is often written ĉ. It is near 1 where the model fits.
          type: number
        p_value:
          description: The share of the surveys that fitted at least as poorly.
          type: number
      required:
      - of
      - chi_square
      - simulated_mean
      - ratio
      - p_value
      type: object
    transecta__sites__results__ModelRow:
      additionalProperties: false
      description: One candidate.
      properties:
        formula:
          description: The formula of abundance.
          type: string
        family:
          description: How abundance varies among sites.
          enum:
          - poisson
          - negative-binomial
          - zero-inflated-poisson
          type: string
        detection:
          type: string
          description: The detection function, where there are distances.
          nullable: true
        removal:
          type: string
          description: The formula of removal, where there are minutes of first detection.
          nullable: true
        visits:
          type: string
          description: The formula of visits, where they were repeated.
          nullable: true
        n_parameters:
          description: How many parameters were estimated.
          type: integer
        log_likelihood:
          type: number
          description: With every constant, so that all models of the same data can be compared.
          nullable: true
        aic:
          type: number
          description: AIC, or the criterion that `detection.criterion` names.
          nullable: true
        delta_aic:
          type: number
          description: Its distance from the lowest.
          nullable: true
        weight:
          type: number
          description: The Akaike weight.
          nullable: true
        mean_abundance:
          type: number
          description: The animals at a site by this model alone. It is null if the model gives no estimate.
          nullable: true
        chosen:
          description: Whether this is the model that is reported.
          type: boolean
        failure:
          type: string
          description: Why it gives no estimate.
          nullable: true
      required:
      - formula
      - family
      - detection
      - removal
      - visits
      - n_parameters
      - log_likelihood
      - aic
      - delta_aic
      - weight
      - mean_abundance
      - chosen
      - failure
      type: object
    transecta_service__programmes__plan__Analysis:
      additionalProperties: false
      description: One analysis of a programme.
      properties:
        name:
          description: What the editions call it. Results are compared between editions by this name.
          maxLength: 200
          minLength: 1
          type: string
        process:
          description: The id of a process that takes a survey.
          maxLength: 200
          minLength: 1
          type: string
        inputs:
          additionalProperties: true
          description: The inputs of the process, without the survey.
          type: object
        each:
          description: Without it, the analysis is run once.
          x-item: Value
          x-key: Value
          x-value: Its own settings
          nullable: true
          allOf:
          - $ref: '#/components/schemas/Each'
        overrides:
          additionalProperties:
            additionalProperties: true
            type: object
            nullable: true
          description: 'For single values: a JSON merge patch of the inputs, or null to leave the value out.'
          maxProperties: 1000
          type: object
      required:
      - name
      - process
      type: object
  responses:
    Problem:
      description: An RFC 9457 problem.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/ProblemDocument'
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: An API key, or an access token of the sign-in provider. With a token for several workspaces, name one in
        the header Transecta-Workspace. Nothing is needed until a key is made or sign-in is set up.
    basic:
      type: http
      scheme: basic
      description: Any user name, and an API key as the password.
security:
- bearer: []
- basic: []
- {}
