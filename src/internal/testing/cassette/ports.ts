import { descriptorName, type Mode } from "../../plan/redirect.js"
import type { Descriptor } from "../../spawner/descriptor.js"
import type { Endpoint, Job, JobPipe } from "../../spawner/job.js"
import { fromHandle } from "../../spawner/local/io/file.js"

/** An input or an output of a whole job. A cassette does not record what the job's programs pass to one another. */
export interface Port {
  readonly name: string
  /** Whether the programs read or write it. */
  readonly mode: Mode
  readonly endpoint: Endpoint
  /** The indexes of the programs that use it. */
  readonly users: Set<number>
}

export interface Layout {
  readonly ports: ReadonlyArray<Port>
  /** For each program, the labels of its descriptors' endpoints. */
  readonly io: ReadonlyArray<string>
}

/** Input from a terminal, or shared input, is not recorded: copying it would take bytes from its other readers. */
const isPort = (job: Job, endpoint: Endpoint): boolean => {
  if (endpoint._tag === "Pipe") return endpoint.pipe.held !== undefined
  if (endpoint._tag === "Null" || job.lifetime === "detached") return false
  return endpoint.mode === "write" || (endpoint._tag === "Open" && !endpoint.isShared)
}

export const layoutOf = (job: Job): Layout => {
  const ports = new Map<Endpoint, Port>()
  const links: Array<JobPipe> = []
  const io = job.programs.map(({ descriptors, terminal }, index) => {
    const labels = [...descriptors]
      .sort(([a], [b]) => a - b)
      .map(([fd, endpoint]) => {
        const label = (text: string): string => (fd > 2 ? `${fd}=${text}` : text)
        if (isPort(job, endpoint)) {
          const name = job.programs.length > 1 ? `${index}.${descriptorName(fd)}` : descriptorName(fd)
          const port = ports.get(endpoint) ?? { name, mode: endpoint.mode, endpoint, users: new Set() }
          ports.set(endpoint, port)
          port.users.add(index)
          return label(port.name)
        }
        if (endpoint._tag !== "Pipe") return label(endpoint._tag === "Null" ? "null" : "unrecorded")
        if (!links.includes(endpoint.pipe)) links.push(endpoint.pipe)
        return label(`pipe${links.indexOf(endpoint.pipe)}`)
      })
    return [...labels, ...(terminal ? ["pty"] : [])].join(" ")
  })
  return { ports: [...ports.values()], io }
}

/** The file or handle behind a port, or `undefined` for a pipe to the caller. */
export const placeOf = ({ endpoint }: Port): Descriptor | undefined =>
  endpoint._tag === "Open" ? endpoint.descriptor : endpoint._tag === "Handle" ? fromHandle(endpoint.fd) : undefined
