# Two replicas on a PostgreSQL that you provide. docs/deployment.md shows how to make the secrets.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: trueorbit
  labels:
    app.kubernetes.io/name: trueorbit
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: trueorbit
  template:
    metadata:
      labels:
        app.kubernetes.io/name: trueorbit
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise add TRUEORBIT_* variables of its own.
      enableServiceLinks: false
      # The pause before SIGTERM, and the 10 s that the server may take after it.
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: trueorbit
      containers:
        - name: trueorbit
          # Build it from deploy/Dockerfile, push it, and name it here.
          image: trueorbit:0.1.0
          env:
            # Read once: after a change to this Secret, restart the pods.
            - name: TRUEORBIT_LEDGER
              valueFrom:
                secretKeyRef:
                  name: trueorbit-ledger
                  key: url
            - name: TRUEORBIT_TOKENS
              value: /etc/trueorbit/tokens/tokens
            - name: TRUEORBIT_TLS_CERT
              value: /etc/trueorbit/tls/tls.crt
            - name: TRUEORBIT_TLS_KEY
              value: /etc/trueorbit/tls/tls.key
            # With no CPU limit the server would count every core of the node.
            - name: TRUEORBIT_THREADS
              valueFrom:
                resourceFieldRef:
                  resource: requests.cpu
          ports:
            - name: grpc
              containerPort: 50051
            - name: http
              containerPort: 9464
          # At start the server waits for its ledger before it answers.
          startupProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 2
            failureThreshold: 30
          # Not /readyz: a restart would not mend the database, and would cut open streams.
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 3
          # Nor here. Every pod would leave the Service at once when the database failed, though
          # each can still serve the jobs that it knows.
          readinessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            # Lets the Service drop this pod first, so that readers resume on another.
            preStop:
              sleep:
                seconds: 5
          resources:
            requests:
              cpu: "2"
              memory: 8Gi
            limits:
              # Half of this is the budget for orbits.
              memory: 8Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          # Whole volumes, as a subPath mount would never see a new token or certificate.
          volumeMounts:
            - name: tokens
              mountPath: /etc/trueorbit/tokens
              readOnly: true
            - name: tls
              mountPath: /etc/trueorbit/tls
              readOnly: true
      volumes:
        - name: tokens
          secret:
            secretName: trueorbit-tokens
        - name: tls
          secret:
            secretName: trueorbit-tls
---
apiVersion: v1
kind: Service
metadata:
  name: trueorbit
  labels:
    app.kubernetes.io/name: trueorbit
spec:
  selector:
    app.kubernetes.io/name: trueorbit
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: trueorbit
  labels:
    app.kubernetes.io/name: trueorbit
spec:
  maxUnavailable: 1
  # No pod can start while the database is down, and that must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: trueorbit
