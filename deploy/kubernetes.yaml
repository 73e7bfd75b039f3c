# Needs the image from the Dockerfile, a PostgreSQL server, and two secrets:
#
# ./make-certificates.sh certificates gvc gvc.default.svc
# kubectl create secret generic gvc-tls --from-file=certificates/ca.pem --from-file=certificates/node.pem --from-file=certificates/node.key
# kubectl create secret generic gvc --from-file=GVC_TOKEN=certificates/token --from-literal=GVC_STORE=postgres://USER:PASSWORD@HOST/DATABASE
#
# There are no seeds: the nodes find the coordinators through the store.
apiVersion: v1
kind: ConfigMap
metadata: { name: gvc }
data:
  GVC_LISTEN: 0.0.0.0:7401
  GVC_LOG_FORMAT: json
  GVC_TLS_CA: /tls/ca.pem
  GVC_TLS_CERT: /tls/node.pem
  GVC_TLS_KEY: /tls/node.key
---
apiVersion: v1
kind: Service
metadata: { name: gvc }
spec:
  selector: { app: gvc, role: coordinator }
  ports: [{ name: https, port: 7400 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: gvc-coordinator }
spec:
  replicas: 2
  selector: { matchLabels: { app: gvc, role: coordinator } }
  template:
    metadata: { labels: { app: gvc, role: coordinator } }
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 330
      volumes: [{ name: tls, secret: { secretName: gvc-tls } }]
      containers:
        - name: gvc
          image: gvc
          imagePullPolicy: IfNotPresent
          args: [coordinator, --http, "0.0.0.0:7400", --advertise, "$(POD_IP):7401"]
          env: [{ name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }]
          envFrom: [{ configMapRef: { name: gvc } }, { secretRef: { name: gvc } }]
          volumeMounts: [{ name: tls, mountPath: /tls, readOnly: true }]
          readinessProbe: { httpGet: { scheme: HTTPS, port: 7400, path: /healthz }, periodSeconds: 5 }
          resources: { requests: { cpu: "1", memory: 1Gi }, limits: { memory: 4Gi } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: gvc-worker }
spec:
  replicas: 4
  selector: { matchLabels: { app: gvc, role: worker } }
  template:
    metadata: { labels: { app: gvc, role: worker } }
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 330
      volumes: [{ name: tls, secret: { secretName: gvc-tls } }]
      containers:
        - name: gvc
          image: gvc
          imagePullPolicy: IfNotPresent
          args: [worker, --advertise, "$(POD_IP):7401"]
          env:
            - { name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
            - { name: GVC_STORE, valueFrom: { secretKeyRef: { name: gvc, key: GVC_STORE } } }
          envFrom: [{ configMapRef: { name: gvc } }]
          volumeMounts: [{ name: tls, mountPath: /tls, readOnly: true }]
          resources: { limits: { cpu: "8", memory: 32Gi } }
